# SPDX-License-Identifier: MIT

shared_module(
  'mygpu_probe',
  files('probe/fixed_clock.cpp', 'probe/frame_log.cpp', 'probe/vendor.cpp'),
  include_directories : inc_root,
  kwargs : gl_program,
)
