# SPDX-License-Identifier: MIT
# Tests of windows, pbuffers and pixmaps. `./dev test window` runs them with an X server of their own.

window_needs = []
foreach name : ['glx', 'x11', 'wayland-client', 'wayland-egl', 'wayland-server']
  window_needs += dependency(name, required : false, disabler : true)
endforeach

executable(
  'mygpu_window',
  files(
    '../render/fixture.cpp',
    'accumulation_test.cpp',
    'compositor.cpp',
    'configs_test.cpp',
    'damage_test.cpp',
    'egl.cpp',
    'front_test.cpp',
    'glx.cpp',
    'pbuffer_test.cpp',
    'pixmap_test.cpp',
    'scene.cpp',
    'texture_test.cpp',
    'x11.cpp',
  ),
  dependencies : [dep_harness, window_needs, mesa.get_variable('dep_mygpu_gtest')],
  kwargs : gl_program + {'override_options' : ['cpp_std=c++20', 'optimization=0']},
)
