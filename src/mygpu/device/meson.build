# SPDX-License-Identifier: MIT

# What every stage builds on, and the entry point that joins them.
needs = [idep_mygpu_debug, idep_mygpu_host, idep_mygpu_layout, idep_mygpu_spec]
libmygpu_device_core = static_library(
  'mygpu_device_core',
  files(
    'arena.cpp',
    'config.cpp',
    'cores.cpp',
    'fault.cpp',
    'memory_map.cpp',
    'routine_cache.cpp',
    'surface.cpp',
    'tasks/accesses.cpp',
    'tasks/core.cpp',
    'tasks/crew.cpp',
    'tasks/scoreboard.cpp',
    'tasks/worker_pool.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_device_core = declare_dependency(link_with : libmygpu_device_core, dependencies : needs)

subdir('vir')
subdir('format')
subdir('blend')
subdir('texture')
subdir('shader')
subdir('geometry')
subdir('compute')
subdir('transfer')
subdir('raster')
subdir('pass')
subdir('command')

idep_mygpu_device = declare_dependency(dependencies : [idep_mygpu_device_core, idep_mygpu_command])

mygpu_unit_tests += {'device' : {
  'sources' : files(
    'tests/core_test.cpp',
    'tests/retention_test.cpp',
    'tests/stream_test.cpp',
    'tests/tasks_test.cpp',
  ),
  'dependencies' : [idep_mygpu_device],
}}
