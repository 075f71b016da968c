# SPDX-License-Identifier: MIT

needs = [idep_mygpu_spec]
libmygpu_isa = static_library(
  'mygpu_isa',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_isa = declare_dependency(link_with : libmygpu_isa, dependencies : needs)

mygpu_unit_tests += {'isa' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_isa],
}}
