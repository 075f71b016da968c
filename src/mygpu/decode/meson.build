# SPDX-License-Identifier: MIT

needs = [idep_mygpu_spec, idep_mygpu_isa]
libmygpu_decode = static_library(
  'mygpu_decode',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_decode = declare_dependency(link_with : libmygpu_decode, dependencies : needs)

mygpu_unit_tests += {'decode' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_decode],
}}
