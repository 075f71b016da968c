# SPDX-License-Identifier: MIT

needs = [idep_mygpu_spec, idep_mygpu_vir, idep_mesautil]
libmygpu_format = static_library(
  'mygpu_format',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_format = declare_dependency(link_with : libmygpu_format, dependencies : needs)

mygpu_unit_tests += {'format' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_format],
}}
