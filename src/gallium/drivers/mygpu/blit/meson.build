# SPDX-License-Identifier: MIT

libmygpu_blit = static_library(
  'mygpu_blit',
  files(
    'aspects.cpp',
    'blit.cpp',
    'clear.cpp',
    'copy.cpp',
    'pixel_rows.cpp',
    'resolve.cpp',
    'temporary.cpp',
  ),
  dependencies : idep_mygpu_gallium,
  kwargs : mygpu_library,
)
idep_mygpu_blit = declare_dependency(link_with : libmygpu_blit)

mygpu_unit_tests += {'blit' : {
  'sources' : files(
  ),
  'dependencies' : [idep_mygpu_blit, idep_mygpu_layout, idep_mesautil],
}}
