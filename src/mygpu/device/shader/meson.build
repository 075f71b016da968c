# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_isa, idep_mygpu_texture]
libmygpu_shader = static_library(
  'mygpu_shader',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_shader = declare_dependency(link_with : libmygpu_shader, dependencies : needs)

mygpu_unit_tests += {'shader' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_shader],
}}
