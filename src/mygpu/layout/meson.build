# SPDX-License-Identifier: MIT

needs = [idep_mygpu_host, idep_mygpu_spec, idep_mesautil]
libmygpu_layout = static_library(
  'mygpu_layout',
  files(
    'boxes.cpp',
    'mapped_surface.cpp',
    'miptree.cpp',
    'planes.cpp',
    'tiling.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_layout = declare_dependency(link_with : libmygpu_layout, dependencies : needs)

mygpu_unit_tests += {'layout' : {
  'sources' : files(
    'tests/layout_test.cpp',
  ),
  'dependencies' : [idep_mygpu_layout],
}}
