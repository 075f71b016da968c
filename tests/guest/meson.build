# SPDX-License-Identifier: MIT
# What `./dev test guest` runs on the kernel driver, beside the winsys's tests.

executable(
  'mygpu_guest',
  files(
    '../render/dma_buf.cpp',
    '../render/fixture.cpp',
    'devices.cpp',
    'display_test.cpp',
    'fork_test.cpp',
    'gbm_test.cpp',
    'sharing_test.cpp',
    'window_system_test.cpp',
  ),
  include_directories : mesa.get_variable('inc_gbm'),
  link_with : mesa.get_variable('libgbm'),
  dependencies : [dep_harness, dependency('libdrm'), mesa.get_variable('dep_mygpu_gtest')],
  kwargs : gl_program + {
    'cpp_args' : [gl_program['cpp_args'], '-DGUEST_TESTS="@0@"'.format(meson.current_source_dir())],
    'override_options' : ['cpp_std=c++20', 'optimization=0'],
  },
)
