# SPDX-License-Identifier: MIT

needs = [idep_mygpu_spec]
libmygpu_isa = static_library(
  'mygpu_isa',
  files(
    'assemble.cpp',
    'disassemble.cpp',
    'encoding.cpp',
  ),
  mygpu_from_isa_xml['isa_tables.cpp'],
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_isa = declare_dependency(link_with : libmygpu_isa, dependencies : needs)

mygpu_unit_tests += {'isa' : {
  'sources' : [files('tests/assembly_test.cpp'), mygpu_from_isa_xml['isa.md']],
  'cpp_args' : [
    '-DGENERATED_PAGE="@0@"'.format(mygpu_from_isa_xml['isa.md'].full_path()),
    '-DCOMMITTED_PAGE="@0@"'.format(meson.global_source_root() / 'docs/reference/isa.md'),
  ],
  'dependencies' : [idep_mygpu_isa],
}}
