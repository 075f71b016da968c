# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_compute, idep_mygpu_pass, idep_mygpu_shader, idep_mygpu_transfer]
libmygpu_command = static_library(
  'mygpu_command',
  files(
    'device.cpp',
    'engine.cpp',
    'processor.cpp',
    'queries.cpp',
    'stream_reader.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_command = declare_dependency(link_with : libmygpu_command, dependencies : needs)
