# SPDX-License-Identifier: MIT

needs = [idep_mygpu_shader, idep_mygpu_tessellator]
libmygpu_geometry = static_library(
  'mygpu_geometry',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_geometry = declare_dependency(link_with : libmygpu_geometry, dependencies : needs)

mygpu_unit_tests += {'geometry' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_geometry],
}}
