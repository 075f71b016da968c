# SPDX-License-Identifier: MIT

needs = [idep_mygpu_debug, idep_mygpu_isa, idep_nir]
libmygpu_compiler = static_library(
  'mygpu_compiler',
  files(
    'compile.cpp',
    'ir/ir.cpp',
    'ir/live_ranges.cpp',
    'ir/text.cpp',
    'nir/describe.cpp',
    'nir/expand_powers.cpp',
    'nir/locations.cpp',
    'nir/lower.cpp',
    'nir/lower_float_swaps.cpp',
    'nir/lower_wide_division.cpp',
    'nir/options.cpp',
    'nir/share_reciprocals.cpp',
    'passes/allocate_registers.cpp',
    'passes/back_end.cpp',
    'passes/coalesce_phis.cpp',
    'passes/finish.cpp',
    'passes/lower_phis.cpp',
    'passes/propagate_copies.cpp',
    'passes/remove_dead_code.cpp',
    'passes/schedule.cpp',
    'passes/spill.cpp',
    'passes/validate.cpp',
    'passes/validate_allocation.cpp',
    'select/alu.cpp',
    'select/buffers.cpp',
    'select/interface.cpp',
    'select/select.cpp',
    'select/system_values.cpp',
    'select/textures.cpp',
    'select/warp.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_compiler = declare_dependency(link_with : libmygpu_compiler, dependencies : needs)

mygpu_unit_tests += {'compiler' : {
  'sources' : files(
    'tests/compile_test.cpp',
    'tests/parse.cpp',
    'tests/passes_test.cpp',
    'tests/random_programs_test.cpp',
  ),
  'dependencies' : [idep_mygpu_compiler],
}}
