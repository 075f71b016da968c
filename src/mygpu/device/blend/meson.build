# SPDX-License-Identifier: MIT

needs = [idep_mygpu_format]
libmygpu_blend = static_library(
  'mygpu_blend',
  files(
    'blend.cpp',
    'byte_blend.cpp',
    'equation.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_blend = declare_dependency(link_with : libmygpu_blend, dependencies : needs)

mygpu_unit_tests += {'blend' : {
  'sources' : files(
    'tests/blend_test.cpp',
  ),
  'dependencies' : [idep_mygpu_blend],
}}
