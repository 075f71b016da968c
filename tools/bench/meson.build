# SPDX-License-Identifier: MIT

executable(
  'mygpu_scenes',
  files(
    'cliffs/buffers.cpp',
    'cliffs/cliffs.cpp',
    'cliffs/fixed_function.cpp',
    'cliffs/passes.cpp',
    'cliffs/picking.cpp',
    'cliffs/shaders.cpp',
    'cliffs/transfers.cpp',
    'frames/computing.cpp',
    'frames/frames.cpp',
    'frames/games.cpp',
    'frames/interfaces.cpp',
    'frames/lighting.cpp',
    'frames/parts.cpp',
    'frames/plots.cpp',
    'frames/volumes.cpp',
    'rates/rates.cpp',
    'scenes/geometry.cpp',
    'scenes/main.cpp',
    'scenes/shading.cpp',
    'scenes/texturing.cpp',
  ),
  dependencies : dep_harness,
  kwargs : gl_program,
)

executable(
  'mygpu_peak',
  files('rates/peak.cpp'),
  kwargs : gl_program + {'cpp_args' : gl_program['cpp_args'] + ['-O2', '-ffp-contract=fast']},
)

shared_module(
  'mygpu_still_frame',
  files('still_frame.cpp'),
  dependencies : dependency('opengl', required : false, disabler : true),
  kwargs : gl_program,
)
