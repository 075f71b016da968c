# SPDX-License-Identifier: MIT

needs = [idep_mygpu_debug, idep_mygpu_isa, idep_nir]
libmygpu_compiler = static_library(
  'mygpu_compiler',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_compiler = declare_dependency(link_with : libmygpu_compiler, dependencies : needs)

mygpu_unit_tests += {'compiler' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_compiler],
}}
