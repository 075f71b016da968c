# SPDX-License-Identifier: MIT

needs = [idep_mygpu_blend, idep_mygpu_geometry, idep_mygpu_raster]
libmygpu_pass = static_library(
  'mygpu_pass',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_pass = declare_dependency(link_with : libmygpu_pass, dependencies : needs)

mygpu_unit_tests += {'pass' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_pass],
}}
