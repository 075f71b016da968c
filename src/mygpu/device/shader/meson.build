# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_isa, idep_mygpu_texture]
libmygpu_shader = static_library(
  'mygpu_shader',
  files(
    'arithmetic.cpp',
    'atomics.cpp',
    'bindings.cpp',
    'buffer_access.cpp',
    'check.cpp',
    'elementary.cpp',
    'input_weights.cpp',
    'instructions.cpp',
    'lane_facts.cpp',
    'program.cpp',
    'structure.cpp',
    'texture_access.cpp',
    'texture_call.cpp',
    'translate.cpp',
    'warp.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_shader = declare_dependency(link_with : libmygpu_shader, dependencies : needs)

mygpu_unit_tests += {'shader' : {
  'sources' : files(
    'tests/arithmetic_test.cpp',
    'tests/control_flow_test.cpp',
    'tests/hostile_test.cpp',
    'tests/memory_test.cpp',
  ),
  'dependencies' : [idep_mygpu_shader],
}}
