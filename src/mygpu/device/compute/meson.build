# SPDX-License-Identifier: MIT

needs = [idep_mygpu_shader]
libmygpu_compute = static_library(
  'mygpu_compute',
  files(
    'dispatch.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_compute = declare_dependency(link_with : libmygpu_compute, dependencies : needs)

mygpu_unit_tests += {'compute' : {
  'sources' : files(
    'tests/dispatch_test.cpp',
  ),
  'dependencies' : [idep_mygpu_compute],
}}
