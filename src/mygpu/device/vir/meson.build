# SPDX-License-Identifier: MIT

vir_sources = files(
  'builder.cpp',
  'float_mode.cpp',
  'interpreter/float_kernels.cpp',
  'interpreter/integer_kernels.cpp',
  'interpreter/interpreter.cpp',
  'interpreter/memory_kernels.cpp',
  'ir/lifetimes.cpp',
  'ir/print.cpp',
  'ir/regions.cpp',
  'ir/validate.cpp',
  'ir/variables.cpp',
  'ir/writer.cpp',
  'optimise/dead_code.cpp',
  'optimise/passes.cpp',
  'optimise/ranges.cpp',
  'optimise/rewrite.cpp',
  'optimise/simplify.cpp',
  'optimise/sink.cpp',
  'optimise/uniforms.cpp',
  'values.cpp',
)
needs = [idep_mygpu_debug, idep_mygpu_host, idep_mygpu_spec]
if host_machine.cpu_family() in ['x86_64', 'aarch64']
  needs += dep_asmjit
  vir_sources += files(
    'native/allocator.cpp',
    'native/code_memory.cpp',
    'native/control.cpp',
    'native/edges.cpp',
    'native/listing.cpp',
    'native/routine.cpp',
    'native/schedule.cpp',
    'native/selection.cpp',
    'native/splitter.cpp',
    'native/transfers.cpp',
    'native/uses.cpp',
  )
endif
if host_machine.cpu_family() == 'x86_64'
  vir_sources += files(
    'x86/allocator.cpp',
    'x86/emit_control.cpp',
    'x86/emit_memory.cpp',
    'x86/emit_scalar.cpp',
    'x86/emit_vector.cpp',
    'x86/generator.cpp',
    'x86/halves.cpp',
    'x86/listing.cpp',
    'x86/select.cpp',
  )
elif host_machine.cpu_family() == 'aarch64'
  vir_sources += files(
    'neon/allocator.cpp',
    'neon/emit_control.cpp',
    'neon/emit_memory.cpp',
    'neon/emit_scalar.cpp',
    'neon/emit_vector.cpp',
    'neon/generator.cpp',
    'neon/listing.cpp',
    'neon/order.cpp',
    'neon/select.cpp',
    'neon/select_floats.cpp',
    'neon/select_integers.cpp',
    'neon/select_scalars.cpp',
    'neon/select_shuffles.cpp',
  )
endif

libmygpu_vir = static_library('mygpu_vir', vir_sources, dependencies : needs, kwargs : mygpu_library)
idep_mygpu_vir = declare_dependency(link_with : libmygpu_vir, dependencies : needs)

mygpu_unit_tests += {'vir' : {
  'sources' : files(
    'tests/code_memory_test.cpp',
    'tests/differential_test.cpp',
    'tests/operations_test.cpp',
    'tests/optimiser_test.cpp',
    'tests/random_program.cpp',
    'tests/validator_test.cpp',
  ),
  'dependencies' : [idep_mygpu_vir],
}}
