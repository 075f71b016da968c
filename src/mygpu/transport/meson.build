# SPDX-License-Identifier: MIT

needs = [idep_mygpu_embedded, dep_libdrm]
libmygpu_transport = static_library(
  'mygpu_transport',
  files('transport.cpp'),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_transport = declare_dependency(link_with : libmygpu_transport, dependencies : needs)
