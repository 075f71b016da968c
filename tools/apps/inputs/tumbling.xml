<!-- SPDX-License-Identifier: MIT -->
<mujoco>
  <visual>
    <global offwidth="1280" offheight="720"/>
    <quality shadowsize="2048" offsamples="4"/>
  </visual>
  <asset>
    <texture type="skybox" builtin="gradient" rgb1="0.4 0.6 0.9" rgb2="0.05 0.05 0.1" width="256" height="256"/>
    <texture name="tiles" type="2d" builtin="checker" rgb1="0.3 0.35 0.4" rgb2="0.5 0.55 0.6" width="256" height="256"/>
    <material name="floor" texture="tiles" texrepeat="4 4" reflectance="0.2"/>
  </asset>
  <worldbody>
    <camera pos="0 -2.6 1.4" xyaxes="1 0 0 0 0.4 1"/>
    <light pos="1 -1 3" dir="-0.3 0.3 -1"/>
    <geom type="plane" size="2 2 0.1" material="floor"/>
    <body pos="-0.8 0 0.8" euler="20 30 0"><freejoint/><geom type="box" size="0.2 0.15 0.25" rgba="0.9 0.3 0.2 1"/></body>
    <body pos="0 0.3 1"><freejoint/><geom type="sphere" size="0.25" rgba="0.9 0.8 0.2 1"/></body>
    <body pos="0.8 0 0.9" euler="60 40 0"><freejoint/><geom type="capsule" size="0.12 0.3" rgba="0.2 0.7 0.4 1"/></body>
    <body pos="0.2 -0.6 0.9" euler="70 0 20"><freejoint/><geom type="cylinder" size="0.2 0.1" rgba="0.4 0.5 1 0.6"/></body>
  </worldbody>
</mujoco>
