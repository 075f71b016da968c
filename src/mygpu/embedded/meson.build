# SPDX-License-Identifier: MIT

needs = [idep_mygpu_debug, idep_mygpu_device]
libmygpu_embedded = static_library(
  'mygpu_embedded',
  files(
    'address_space.cpp',
    'fence.cpp',
    'file.cpp',
    'memory_ioctls.cpp',
    'prime_ioctls.cpp',
    'scheduler.cpp',
    'syncobj.cpp',
    'syncobj_ioctls.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_embedded = declare_dependency(link_with : libmygpu_embedded, dependencies : needs)
