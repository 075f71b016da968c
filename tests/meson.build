# SPDX-License-Identifier: MIT
# Rendering tests. `./dev test render` runs them on each vector path.

executable(
  'render_test',
  files(
    'render/amplification_test.cpp',
    'render/differential_test.cpp',
    'render/dma_buf.cpp',
    'render/dma_buf_test.cpp',
    'render/exhaustion_test.cpp',
    'render/extensions_test.cpp',
    'render/failing_host.cpp',
    'render/fault_test.cpp',
    'render/fixture.cpp',
    'render/frontend_test.cpp',
    'render/hazard_test.cpp',
    'render/hidden_depth_test.cpp',
    'render/huge_test.cpp',
    'render/images_test.cpp',
    'render/language_test.cpp',
    'render/large_primitives_test.cpp',
    'render/lifetime_test.cpp',
    'render/lookups.cpp',
    'render/matrix_stacks_test.cpp',
    'render/multi_draw_test.cpp',
    'render/multisample_test.cpp',
    'render/ordering_test.cpp',
    'render/pinned_memory_test.cpp',
    'render/pipeline_test.cpp',
    'render/process.cpp',
    'render/random_scene.cpp',
    'render/many_cores_test.cpp',
    'render/raster_test.cpp',
    'render/read_back_test.cpp',
    'render/sampling_test.cpp',
    'render/selection_test.cpp',
    'render/shared_contexts_test.cpp',
    'render/shared_programs_test.cpp',
    'render/sparse_buffers_test.cpp',
    'render/sparse_textures_test.cpp',
    'render/transfer_formats_test.cpp',
    'render/transfer_layouts_test.cpp',
    'render/transfers.cpp',
    'render/views_test.cpp',
    'render/watchdog_test.cpp',
    'render/wild_test.cpp',
  ),
  dependencies : [dep_harness, dependency('libdrm'), mesa.get_variable('dep_mygpu_gtest')],
  kwargs : gl_program + {'override_options' : ['cpp_std=c++20', 'optimization=0']},
)

subdir('compare')
subdir('guest')
subdir('osmesa')
subdir('packages')
subdir('programs')
subdir('window')
