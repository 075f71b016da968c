# SPDX-License-Identifier: MIT
# The frontend, which becomes a part of libgallium. library/ is entered later, as it links libgallium.

libmygpu_osmesa = static_library(
  'mygpu_osmesa',
  files('context.cpp', 'framebuffer.cpp', 'pixel_format.cpp', 'screen.cpp'),
  dependencies : [
    declare_dependency(include_directories : [inc_gallium, inc_gallium_aux, inc_mapi, inc_mesa]),
    idep_mesautil,
    idep_nir_headers,
  ],
  # The state tracker's headers are C, which lets enumerations be mixed.
  kwargs : mygpu_library + {'cpp_args' : [mygpu_cpp_args, '-Wno-deprecated-enum-enum-conversion']},
)
