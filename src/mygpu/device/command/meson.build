# SPDX-License-Identifier: MIT

needs = [idep_mygpu_compute, idep_mygpu_pass, idep_mygpu_transfer]
libmygpu_command = static_library(
  'mygpu_command',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_command = declare_dependency(link_with : libmygpu_command, dependencies : needs)

mygpu_unit_tests += {'command' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_command],
}}
