# SPDX-License-Identifier: MIT

needs = [idep_mygpu_capture, idep_mygpu_debug, idep_mygpu_decode, idep_mygpu_host, idep_mygpu_transport, dep_libdrm]
libmygpu_winsys = static_library(
  'mygpu_winsys',
  files(
    'address_space.cpp',
    'allocator.cpp',
    'fence.cpp',
    'gem_object.cpp',
    'inspector.cpp',
    'kms_file.cpp',
    'object_cache.cpp',
    'queue.cpp',
    'shared_buffers.cpp',
    'slabs.cpp',
    'winsys.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_winsys = declare_dependency(link_with : libmygpu_winsys, dependencies : needs)

mygpu_unit_tests += {'winsys' : {
  'sources' : files(
    'tests/import_test.cpp',
    'tests/page_binds_test.cpp',
    'tests/recovery_test.cpp',
    'tests/uapi_test.cpp',
    'tests/winsys_test.cpp',
  ),
  'dependencies' : [idep_mygpu_winsys],
}}
