# SPDX-License-Identifier: MIT
# Libraries that stand in for the distribution's when mygpu is chosen: see src/mygpu/tools/vendor_choice.cpp.

stand_ins = get_option('libdir') / 'stand-ins'
strict_c = ['-Wall', '-Wextra', '-Werror']
stand_in = {'c_args' : strict_c, 'soversion' : 0, 'install' : true, 'install_dir' : stand_ins}

shared_library('GLX_mesa', files('stand_in_glx.c'), link_with : mesa.get_variable('libgl'), kwargs : stand_in)
shared_library(
  'EGL_mesa',
  files('stand_in_egl.c'),
  dependencies : [dependency('dl'), dependency('libglvnd')],
  kwargs : stand_in,
)
foreach name : ['libgbm.so.1', 'libOSMesa.so', 'libOSMesa.so.6', 'libOSMesa.so.8']
  install_symlink(name, pointing_to : '..' / name, install_dir : stand_ins)
endforeach

# Under `mygpu run`, this leads a 32-bit program to the distribution's EGL.
install_data('60_mesa.json', install_dir : get_option('datadir') / 'glvnd/egl_vendor.d')

install_data('10-software-renderer.conf', install_dir : get_option('datadir') / 'drirc.d')

executable(
  'mygpu_launcher',
  files('launcher.c'),
  c_args : strict_c,
  dependencies : dependency('dl'),
  build_by_default : false,
)
