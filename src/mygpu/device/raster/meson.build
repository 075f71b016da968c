# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_simd]
libmygpu_raster = static_library(
  'mygpu_raster',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_raster = declare_dependency(link_with : libmygpu_raster, dependencies : needs)

mygpu_unit_tests += {'raster' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_raster],
}}
