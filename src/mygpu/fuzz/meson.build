# SPDX-License-Identifier: MIT
# The fuzz targets. `./dev fuzz` links them with libFuzzer; here they are built to replay inputs and to make seeds.

needs = [idep_mygpu_capture, idep_mygpu_device, idep_mygpu_isa]
libmygpu_fuzz = static_library(
  'mygpu_fuzz',
  files(
    'assembler_target.cpp',
    'capture_target.cpp',
    'code_mutator.cpp',
    'commands_target.cpp',
    'ioctls_target.cpp',
    'job_image.cpp',
    'job_mutator.cpp',
    'seeds.cpp',
    'shader_resources.cpp',
    'shader_target.cpp',
    'targets.cpp',
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_fuzz = declare_dependency(link_with : libmygpu_fuzz, dependencies : needs)

foreach name : ['fuzzer', 'seeds']
  executable('mygpu_' + name, name + '_main.cpp', dependencies : idep_mygpu_fuzz, kwargs : mygpu_library)
endforeach

mygpu_unit_tests += {'fuzz' : {
  'sources' : files('tests/fuzz_test.cpp'),
  'cpp_args' : [
    '-DFINDINGS="@0@"'.format(meson.current_source_dir() / 'tests/findings'),
    '-DSEED_CAPTURE="@0@"'.format(meson.current_source_dir() / '../tools/tests/version1.cap'),
  ],
  'dependencies' : [idep_mygpu_fuzz],
}}
