# SPDX-License-Identifier: MIT

needs = [idep_mygpu_decode, idep_mygpu_embedded, idep_mygpu_isa]
libmygpu_tools = static_library(
  'mygpu_tools',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_tools = declare_dependency(link_with : libmygpu_tools, dependencies : needs)

mygpu_unit_tests += {'tools' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_tools],
}}
