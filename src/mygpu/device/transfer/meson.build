# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_layout]
libmygpu_transfer = static_library(
  'mygpu_transfer',
  files(
    'accesses.cpp', 'buffers.cpp',
    'images.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_transfer = declare_dependency(link_with : libmygpu_transfer, dependencies : needs)

mygpu_unit_tests += {'transfer' : {
  'sources' : files(
    'tests/sparse_buffers_test.cpp',
    'tests/transfer_test.cpp',
  ),
  'dependencies' : [idep_mygpu_transfer, idep_mygpu_vir],
}}
