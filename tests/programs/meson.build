# SPDX-License-Identifier: MIT
# What the tests of captures record.

executable(
  'capture_scenes',
  files('scenes.cpp'),
  dependencies : [dep_harness, dependency('threads')],
  kwargs : gl_program + {'override_options' : ['cpp_std=c++20', 'optimization=0']},
)
