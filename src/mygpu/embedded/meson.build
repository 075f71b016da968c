# SPDX-License-Identifier: MIT

needs = [idep_mygpu_debug, idep_mygpu_device, dep_libdrm]
libmygpu_embedded = static_library(
  'mygpu_embedded',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_embedded = declare_dependency(link_with : libmygpu_embedded, dependencies : needs)

mygpu_unit_tests += {'embedded' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_embedded],
}}
