# SPDX-License-Identifier: MIT

needs = [idep_mygpu_decode, idep_mygpu_embedded, dependency('libzstd')]
libmygpu_capture = static_library(
  'mygpu_capture',
  files(
    'contents.cpp',
    'file_claim.cpp',
    'format.cpp',
    'player.cpp',
    'record_file.cpp',
    'recorder.cpp',
    'session.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_capture = declare_dependency(link_with : libmygpu_capture, dependencies : needs)

mygpu_unit_tests += {'capture' : {
  'sources' : files('tests/capture_test.cpp'),
  'dependencies' : [idep_mygpu_capture],
}}
