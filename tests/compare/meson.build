# SPDX-License-Identifier: MIT
# Random programs for `./dev compare`.

# All that needs no driver.
libcompare = static_library(
  'compare_search',
  files(
    'model/drawing.cpp',
    'model/memory.cpp',
    'model/model.cpp',
    'model/shading.cpp',
    'model/texel.cpp',
    'model/transfers.cpp',
    'program/accesses.cpp',
    'program/formats.cpp',
    'program/hazards.cpp',
    'program/inventory.cpp',
    'program/text.cpp',
    'program/validity.cpp',
    'search/dice.cpp',
    'search/generator.cpp',
    'search/growth.cpp',
    'search/interest.cpp',
    'search/propose_draws.cpp',
    'search/propose_transfers.cpp',
    'search/proposer.cpp',
    'search/shrinker.cpp',
    'search/verdict.cpp',
  ),
  dependencies : dep_harness,
  kwargs : gl_program,
)

executable(
  'mygpu_compare',
  files(
    'comparison.cpp',
    'gl/drawing.cpp',
    'gl/executor.cpp',
    'gl/objects.cpp',
    'gl/shaders.cpp',
    'gl/transfers.cpp',
    'main.cpp',
    'timing.cpp',
    'worker.cpp',
  ),
  link_with : libcompare,
  dependencies : dep_harness,
  kwargs : gl_program,
)

executable(
  'compare_parts_test',
  files('tests/parts_test.cpp'),
  link_with : libcompare,
  dependencies : [dep_harness, mesa.get_variable('dep_mygpu_gtest')],
  kwargs : gl_program + {'override_options' : ['cpp_std=c++20', 'optimization=0']},
)
