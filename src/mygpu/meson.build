# SPDX-License-Identifier: MIT
# Settings for all of mygpu's code, and the folders that know nothing of Gallium.

mygpu_cpp_args = [
  '-g1',
  '-Wall',
  '-Wextra',
  '-Werror',
  # Results must not depend on whether the compiler fuses a multiplication with an addition.
  '-ffp-contract=off',
  # Mesa's headers trip these.
  '-Wno-missing-field-initializers',
  '-Wno-unused-parameter',
]

# Keyword arguments for each of our static libraries.
mygpu_library = {
  'cpp_args' : mygpu_cpp_args,
  'include_directories' : [inc_include, inc_src],
  'implicit_include_directories' : false,
  'override_options' : ['cpp_std=c++20'],
  'gnu_symbol_visibility' : 'inlineshidden',
  'build_by_default' : false,
}

# Each folder adds its 'sources' and 'dependencies'; tests/meson.build makes the executables.
mygpu_unit_tests = {}

dep_asmjit = dependency('asmjit')

# Mesa builds its tessellator only together with LLVM, which the tessellator does not need.
tessellator_folder = meson.project_source_root() / 'src/gallium/auxiliary/tessellator'
idep_mygpu_tessellator = declare_dependency(
  link_with : static_library(
    'mygpu_tessellator',
    files(tessellator_folder / 'p_tessellator.cpp', tessellator_folder / 'tessellator.cpp'),
    include_directories : [inc_include, inc_src, inc_gallium, inc_gallium_aux],
    dependencies : idep_mesautil,
    gnu_symbol_visibility : 'hidden',
    build_by_default : false,
  ),
  dependencies : idep_mesautil,
)

subdir('host')
subdir('spec')
subdir('debug')
subdir('isa')
subdir('layout')
subdir('decode')
subdir('device')
subdir('embedded')
subdir('transport')
subdir('capture')
subdir('daemon')
subdir('fuzz')
