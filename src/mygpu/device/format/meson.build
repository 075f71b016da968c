# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_vir]
libmygpu_format = static_library(
  'mygpu_format',
  files(
    'blocks.cpp', 'element.cpp',
    'encodings.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_format = declare_dependency(link_with : libmygpu_format, dependencies : needs)

mygpu_unit_tests += {'format' : {
  'sources' : files(
    'tests/element_test.cpp',
  ),
  'dependencies' : [idep_mygpu_format, idep_mesautil],
}}
