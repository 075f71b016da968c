# SPDX-License-Identifier: MIT

# The headers that every part of the driver compiles against.
idep_mygpu_gallium = declare_dependency(
  include_directories : [inc_gallium, inc_gallium_aux, inc_gallium_winsys],
  dependencies : [dep_libdrm, idep_mesautil, idep_mygpu_spec, idep_nir_headers],
)

subdir('resource')
subdir('blit')

libmygpu_driver = static_library(
  'mygpu_driver',
  files(
    'batch.cpp',
    'caps.cpp',
    'clear.cpp',
    'compile_queue.cpp',
    'context.cpp',
    'draw.cpp',
    'fence.cpp',
    'labels.cpp',
    'multi_draw.cpp',
    'query/device_counters.cpp',
    'query/query.cpp',
    'query/render_condition.cpp',
    'render_pass.cpp',
    'report.cpp',
    'scheduler.cpp',
    'scheduler_lock.cpp',
    'screen.cpp',
    'selection/assembler.cpp',
    'selection/clipper.cpp',
    'selection/recorder.cpp',
    'selection/recording_shader.cpp',
    'shader_cache.cpp',
    'shared_numbers.cpp',
    'small_objects.cpp',
    'state/bindless.cpp',
    'state/blend.cpp',
    'state/bound_state.cpp',
    'state/buffers.cpp',
    'state/depth_stencil.cpp',
    'state/emit.cpp',
    'state/feedback.cpp',
    'state/framebuffer.cpp',
    'state/labels.cpp',
    'state/rasterizer.cpp',
    'state/shader.cpp',
    'state/textures.cpp',
    'state/vertex.cpp',
    'state/viewport.cpp',
    'storage.cpp',
    'stream.cpp',
    'use_set.cpp',
  ),
  dependencies : idep_mygpu_gallium,
  kwargs : mygpu_library,
)
driver_mygpu = declare_dependency(
  compile_args : '-DGALLIUM_MYGPU',
  link_with : libmygpu_driver,
  # A program may unload libEGL or libGL with a display still open, and so with our threads running.
  link_args : '-Wl,-z,nodelete',
  dependencies : [
    idep_mygpu_blit, idep_mygpu_compiler, idep_mygpu_layout, idep_mygpu_resource, idep_mygpu_winsys,
  ],
)

mygpu_unit_tests += {'driver' : {
  'sources' : files(
    'tests/no_frontend.cpp',
    'tests/scheduler_test.cpp',
  ),
  'dependencies' : [driver_mygpu, idep_mygpu_gallium, declare_dependency(link_with : libgallium)],
}}
