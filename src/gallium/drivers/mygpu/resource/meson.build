# SPDX-License-Identifier: MIT

libmygpu_resource = static_library(
  'mygpu_resource',
  files(
    'buffer_maps.cpp',
    'commit.cpp',
    'compression.cpp',
    'format.cpp',
    'image.cpp',
    'image_maps.cpp',
    'interleave.cpp',
    'present.cpp',
    'resource.cpp',
    'sharing.cpp',
    'sparse_image.cpp',
    'staging.cpp',
    'views.cpp',
  ),
  dependencies : idep_mygpu_gallium,
  kwargs : mygpu_library,
)
idep_mygpu_resource = declare_dependency(link_with : libmygpu_resource)

mygpu_unit_tests += {'resource' : {
  'sources' : files(
    'tests/format_test.cpp',
  ),
  'dependencies' : [idep_mygpu_resource, idep_mygpu_gallium],
}}
