# SPDX-License-Identifier: MIT
# What both the driver and the device need of the machine that they run on. It knows nothing of either.

needs = [dep_thread]
libmygpu_host = static_library(
  'mygpu_host',
  files(
    'clock.cpp',
    'cpu_count.cpp',
    'cpu_order.cpp',
    'cpu_quota.cpp',
    'event.cpp',
    'fork_hook.cpp',
    'headroom.cpp',
    'host_memory.cpp',
    'node_share.cpp',
    'threads.cpp',
    'touched_pages.cpp',
    'vector_path.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_host = declare_dependency(link_with : libmygpu_host, dependencies : needs)

mygpu_unit_tests += {'host' : {
  'sources' : files('tests/cpu_test.cpp', 'tests/threads_test.cpp'),
  'dependencies' : [idep_mygpu_host],
}}
