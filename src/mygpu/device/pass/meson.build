# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_raster]
libmygpu_pass = static_library(
  'mygpu_pass',
  files(
    'attachments.cpp',
    'bin_budget.cpp',
    'bin_store.cpp',
    'draw_builder.cpp',
    'draw_queue.cpp',
    'geometry_task.cpp',
    'renderer.cpp',
    'resolve.cpp',
    'shared_shading.cpp',
    'shares.cpp',
    'stipple_origins.cpp',
    'tile_attachment.cpp',
    'tile_buffer.cpp',
    'tile_renderer.cpp',
    'tile_task.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_pass = declare_dependency(link_with : libmygpu_pass, dependencies : needs)

mygpu_unit_tests += {'pass' : {
  'sources' : files('tests/pass_test.cpp'),
  'dependencies' : [idep_mygpu_pass],
}}
