# SPDX-License-Identifier: MIT
# `./dev test osmesa`. Like OSMesa's users, it links no other GL library.

executable(
  'mygpu_osmesa_tests',
  files('buffer_test.cpp', 'context_test.cpp'),
  include_directories : [inc_root, mesa.get_variable('inc_include')],
  link_with : mesa.get_variable('libmygpu_osmesa_8'),
  dependencies : [dependency('dl'), dependency('threads'), mesa.get_variable('dep_mygpu_gtest')],
  kwargs : gl_program + {'override_options' : ['cpp_std=c++20', 'optimization=0']},
)
