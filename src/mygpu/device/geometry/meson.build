# SPDX-License-Identifier: MIT

needs = [idep_mygpu_shader, idep_mygpu_tessellator]
libmygpu_geometry = static_library(
  'mygpu_geometry',
  files(
    'assembler.cpp',
    'chunking.cpp',
    'feedback.cpp',
    'feedback_log.cpp',
    'front_end.cpp',
    'geometry_stage.cpp',
    'records.cpp',
    'tessellation_shaders.cpp',
    'tessellation_stage.cpp',
    'topology.cpp',
    'vertex_stage.cpp',
  ),
  dependencies : needs,
  # The assembler's loops over indices rely on the vectoriser.
  kwargs : mygpu_library + {
    'cpp_args' : [mygpu_cpp_args, '-ftree-vectorize'],
    'include_directories' : [inc_include, inc_src, inc_gallium, inc_gallium_aux],
  },
)
idep_mygpu_geometry = declare_dependency(link_with : libmygpu_geometry, dependencies : needs)

mygpu_unit_tests += {'geometry' : {
  'sources' : files(
    'tests/front_end_test.cpp',
  ),
  'dependencies' : [idep_mygpu_geometry],
}}
