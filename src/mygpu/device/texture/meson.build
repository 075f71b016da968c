# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_format]
libmygpu_texture = static_library(
  'mygpu_texture',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_texture = declare_dependency(link_with : libmygpu_texture, dependencies : needs)

mygpu_unit_tests += {'texture' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_texture],
}}
