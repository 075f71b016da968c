# SPDX-License-Identifier: MIT

shared_library(
  'GLX_mesa',
  files('default_glx.c'),
  link_with : mesa.get_variable('libgl'),
  # It calls nothing, but distributions want every library to name the C library.
  link_args : ['-Wl,--no-as-needed', '-lc', '-Wl,--as-needed'],
  soversion : 0,
  install : true,
  install_dir : get_option('libdir') / 'default-glx',
)
