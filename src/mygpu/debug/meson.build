# SPDX-License-Identifier: MIT

needs = [idep_mesautil]
libmygpu_debug = static_library(
  'mygpu_debug',
  files(
    'flags.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_debug = declare_dependency(link_with : libmygpu_debug, dependencies : needs)

mygpu_unit_tests += {'debug' : {
  'sources' : files(
    'tests/flags_test.cpp',
  ),
  'dependencies' : [idep_mygpu_debug],
}}
