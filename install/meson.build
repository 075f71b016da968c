# SPDX-License-Identifier: MIT

shared_library(
  'GLX_mesa',
  files('default_glx.c'),
  link_with : mesa.get_variable('libgl'),
  soversion : 0,
  install : true,
  install_dir : get_option('libdir') / 'default-glx',
)
