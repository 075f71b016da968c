# SPDX-License-Identifier: MIT

decode_tables = custom_target(
  'mygpu_decode_tables',
  input : ['templates/tables.cpp.mako', mygpu_spec_xml],
  output : 'tables.cpp',
  command : [mygpu_generate_structs, '@INPUT0@', '@OUTPUT@', mygpu_spec_xml],
  depend_files : mygpu_spec_depends,
)

needs = [idep_mygpu_host, idep_mygpu_spec, idep_mygpu_isa]
libmygpu_decode = static_library(
  'mygpu_decode',
  files(
    'decoder.cpp',
    'field_printer.cpp',
    'json_sink.cpp',
    'packet_reader.cpp',
    'sink.cpp',
    'state_packets.cpp',
    'text_sink.cpp',
  ),
  decode_tables,
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_decode = declare_dependency(link_with : libmygpu_decode, dependencies : needs)

reference_pages = []
foreach name : ['commands', 'constants', 'formats', 'images', 'state']
  reference_pages += custom_target(
    'mygpu_reference_' + name,
    input : ['templates/reference.md.mako', '../spec' / name + '.xml'],
    output : name + '.md',
    command : [mygpu_generate_structs, '@INPUT0@', '@OUTPUT@', '@INPUT1@'],
    depend_files : mygpu_spec_depends,
  )
endforeach

mygpu_unit_tests += {'decode' : {
  'sources' : [files('tests/decoder_test.cpp'), reference_pages],
  'cpp_args' : [
    '-DGENERATED_PAGES="@0@"'.format(meson.current_build_dir()),
    '-DCOMMITTED_PAGES="@0@"'.format(meson.global_source_root() / 'docs/reference'),
  ],
  'dependencies' : [idep_mygpu_decode],
}}
