# SPDX-License-Identifier: MIT

installed_folders = []
foreach folder : ['libdir', 'datadir']
  up = []
  foreach part : get_option('bindir').split('/')
    up += '..'
  endforeach
  installed_folders += '-DMYGPU_RELATIVE_@0@="@1@"'.format(folder.to_upper(), join_paths(up) / get_option(folder))
endforeach

needs = [idep_mygpu_capture, idep_mygpu_isa, idep_mygpu_transport, dep_dl, dependency('libpng')]
libmygpu_tools = static_library(
  'mygpu_tools',
  files(
    'arguments.cpp',
    'assembly.cpp',
    'attachments.cpp',
    'commands.cpp',
    'decode.cpp',
    'edited_job.cpp',
    'files.cpp',
    'heat_map.cpp',
    'html.cpp',
    'info.cpp',
    'interfaces.cpp',
    'picture.cpp',
    'real_gpus.cpp',
    'replay.cpp',
    'report.cpp',
    'report_layouts.cpp',
    'report_sink.cpp',
    'state_changes.cpp',
    'stream_index.cpp',
    'timelines.cpp',
    'vendor_choice.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library + {'cpp_args' : [mygpu_cpp_args, installed_folders]},
)
idep_mygpu_tools = declare_dependency(link_with : libmygpu_tools, dependencies : needs)

executable(
  'mygpu',
  files('main.cpp'),
  dependencies : idep_mygpu_tools,
  kwargs : mygpu_library + {'build_by_default' : true, 'install' : true},
)
install_man('mygpu.1')

mygpu_unit_tests += {'tools' : {
  'sources' : files('tests/real_gpus_test.cpp', 'tests/tool_test.cpp'),
  'cpp_args' : ['-DFIXTURES="@0@"'.format(meson.current_source_dir() / 'tests')],
  # The test's captures are recorded as a program's are, by the winsys.
  'dependencies' : [idep_mygpu_tools, idep_mygpu_winsys],
}}
