# SPDX-License-Identifier: MIT

needs = [idep_mygpu_embedded]
libmygpu_daemon = static_library(
  'mygpu_daemon',
  files(
    'sandbox.cpp',
    'worker.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_daemon = declare_dependency(link_with : libmygpu_daemon, dependencies : needs)

executable(
  'mygpud',
  files('main.cpp'),
  dependencies : idep_mygpu_daemon,
  install_dir : get_option('sbindir'),
  kwargs : mygpu_library + {'build_by_default' : true, 'install' : true},
)
install_man('mygpud.8')

mygpu_unit_tests += {'daemon' : {
  'sources' : files('tests/sandbox_test.cpp'),
  'dependencies' : [idep_mygpu_daemon],
}}
