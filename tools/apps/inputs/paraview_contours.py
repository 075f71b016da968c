# SPDX-License-Identifier: MIT
"""For pvbatch: each rank draws its part of a volume's contours, and ParaView puts the pictures together."""

import signal
import sys

from paraview import simple

from tools.apps.inputs import probe_log

volume = simple.Wavelet(WholeExtent=[-40, 40] * 3)
contours = simple.Contour(Input=volume, ContourBy=["POINTS", "RTData"], Isosurfaces=[130, 200])
view = simple.CreateRenderView(ViewSize=[1280, 720], OrientationAxesVisibility=0)
simple.ColorBy(simple.Show(simple.ProcessIdScalars(Input=contours), view), ("POINTS", "ProcessId"))
simple.Render(view)
simple.UpdateScalarBars(view)
view.GetActiveCamera().Elevation(25)
for _ in range(8):
    view.GetActiveCamera().Azimuth(5)
    simple.Render(view)
    probe_log.write("frame", "batch")
simple.SaveScreenshot(sys.argv[1], view)
print("finished", flush=True)
signal.pause()
