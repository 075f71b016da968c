# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core]
libmygpu_simd = static_library(
  'mygpu_simd',
  files(
  ),
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_simd = declare_dependency(link_with : libmygpu_simd, dependencies : needs)

mygpu_unit_tests += {'simd' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_simd],
}}
