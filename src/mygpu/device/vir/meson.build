# SPDX-License-Identifier: MIT

needs = [dep_asmjit]
libmygpu_vir = static_library(
  'mygpu_vir',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_vir = declare_dependency(link_with : libmygpu_vir, dependencies : needs)

mygpu_unit_tests += {'vir' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_vir],
}}
