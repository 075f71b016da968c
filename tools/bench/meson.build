# SPDX-License-Identifier: MIT

executable(
  'mygpu_scenes',
  files(
    'frames/computing.cpp',
    'frames/frames.cpp',
    'frames/games.cpp',
    'frames/interfaces.cpp',
    'frames/lighting.cpp',
    'frames/parts.cpp',
    'frames/plots.cpp',
    'frames/volumes.cpp',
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
