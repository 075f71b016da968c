# SPDX-License-Identifier: MIT

executable(
  'mygpu_scenes',
  files(
    'scenes/geometry.cpp',
    'scenes/main.cpp',
    'scenes/parallel_time.cpp',
    'scenes/shading.cpp',
    'scenes/texturing.cpp',
  ),
  dependencies : dep_harness,
  kwargs : gl_program,
)

shared_module(
  'mygpu_still_frame',
  files('still_frame.cpp'),
  dependencies : dependency('opengl', required : false, disabler : true),
  kwargs : gl_program,
)
