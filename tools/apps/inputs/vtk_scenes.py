# SPDX-License-Identifier: MIT
"""Orbits a large mesh or a volume in a VTK window, and leaves the last frame there."""

import signal
import sys
from typing import Any

import vtkmodules.vtkRenderingOpenGL2  # noqa: F401
import vtkmodules.vtkRenderingVolumeOpenGL2  # noqa: F401
from vtkmodules import vtkRenderingCore as rendering
from vtkmodules.vtkCommonDataModel import vtkPiecewiseFunction
from vtkmodules.vtkFiltersCore import vtkElevationFilter
from vtkmodules.vtkFiltersSources import vtkSuperquadricSource
from vtkmodules.vtkImagingCore import vtkRTAnalyticSource
from vtkmodules.vtkRenderingVolume import vtkGPUVolumeRayCastMapper


def mesh() -> Any:
    ring = vtkSuperquadricSource()
    ring.ToroidalOn()
    ring.SetThetaRoundness(0.5)
    ring.SetThetaResolution(1024)
    ring.SetPhiResolution(512)
    heights = vtkElevationFilter()
    heights.SetInputConnection(ring.GetOutputPort())
    heights.SetLowPoint(-0.5, 0, 0)
    heights.SetHighPoint(0.5, 0, 0)
    mapper = rendering.vtkPolyDataMapper()
    mapper.SetInputConnection(heights.GetOutputPort())
    actor = rendering.vtkActor()
    actor.SetMapper(mapper)
    actor.GetProperty().SetSpecular(0.5)
    actor.GetProperty().SetSpecularPower(30)
    return actor


def volume() -> Any:
    wavelet = vtkRTAnalyticSource()
    wavelet.SetWholeExtent(-64, 63, -64, 63, -64, 63)
    mapper = vtkGPUVolumeRayCastMapper()
    mapper.SetInputConnection(wavelet.GetOutputPort())
    mapper.AutoAdjustSampleDistancesOff()
    colours, opacity = rendering.vtkColorTransferFunction(), vtkPiecewiseFunction()
    for value, colour, alpha in ((120, (0.2, 0.3, 1), 0), (190, (0.9, 0.9, 0.9), 0.03), (260, (1, 0.1, 0), 0.5)):
        colours.AddRGBPoint(value, *colour)
        opacity.AddPoint(value, alpha)
    prop = rendering.vtkVolume()
    prop.SetMapper(mapper)
    prop.GetProperty().SetColor(colours)
    prop.GetProperty().SetScalarOpacity(opacity)
    prop.GetProperty().SetInterpolationTypeToLinear()
    prop.GetProperty().ShadeOn()
    return prop


renderer = rendering.vtkRenderer()
renderer.AddViewProp({"mesh": mesh, "volume": volume}[sys.argv[1]]())
renderer.SetBackground(0.1, 0.15, 0.25)
renderer.GetActiveCamera().Elevation(35)
renderer.ResetCamera()
window = rendering.vtkRenderWindow()
window.AddRenderer(renderer)
window.SetSize(1280, 720)
# VTK asks for eight samples, and would get four from llvmpipe.
window.SetMultiSamples(4)
for _ in range(7):
    renderer.GetActiveCamera().Azimuth(3)
    renderer.ResetCameraClippingRange()
    window.Render()
print("finished", flush=True)
signal.pause()
