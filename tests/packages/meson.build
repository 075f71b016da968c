# SPDX-License-Identifier: MIT
# The programs that `./dev test-packages` runs in other systems.

client = {'c_args' : ['-Wall', '-Wextra', '-Werror'], 'build_by_default' : false}

executable(
  'mygpu_egl_client',
  files('client.c'),
  dependencies : [dependency('egl', required : false, disabler : true), dependency('gl', required : false)],
  kwargs : client,
)
executable(
  'mygpu_osmesa_client',
  files('client.c'),
  include_directories : mesa.get_variable('inc_include'),
  link_with : mesa.get_variable('libmygpu_osmesa_8'),
  kwargs : client + {'c_args' : client['c_args'] + ['-DUSE_OSMESA']},
)
