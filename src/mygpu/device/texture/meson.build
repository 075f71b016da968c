# SPDX-License-Identifier: MIT

# Mesa keeps its EAC and ASTC decoders in the GL frontend, which programs that only run the device do not link.
frontend_folder = meson.project_source_root() / 'src/mesa/main'
frontend_decoders = static_library(
  'mygpu_frontend_decoders',
  [frontend_folder / 'texcompress_astc.cpp', frontend_folder / 'texcompress_etc.c'],
  # The ASTC decoder's assertions call the rest of the frontend.
  cpp_args : ['-DNDEBUG', '-D_mesa_is_format_srgb=mygpu_astc_is_srgb',
              '-D_mesa_get_format_block_size=mygpu_astc_block_size'],
  include_directories : [inc_include, inc_src, inc_mesa],
  dependencies : idep_mesautil,
  gnu_symbol_visibility : 'hidden',
  build_by_default : false,
)

needs = [idep_mygpu_device_core, idep_mygpu_format, idep_mesautil]
libmygpu_texture = static_library(
  'mygpu_texture',
  files(
    'anisotropic.cpp',
    'binding.cpp',
    'block_cache.cpp',
    'block_decoders.cpp',
    'cube.cpp',
    'decoded_textures.cpp',
    'etc_blocks.cpp',
    'filter.cpp',
    'image.cpp',
    'isotropic.cpp',
    'keys.cpp',
    'level_sampler.cpp',
    'lod.cpp',
    'palette_blocks.cpp',
    'sampling.cpp',
    'segments.cpp',
    'swatch.cpp',
    'texel_access.cpp',
    'texel_reader.cpp',
    'window.cpp',
    'wrap.cpp',
  ),
  dependencies : needs,
  link_whole : frontend_decoders,
  kwargs : mygpu_library,
)
idep_mygpu_texture = declare_dependency(
  link_with : libmygpu_texture,
  # Drops the ETC2 functions that we do not call, which refer to the rest of the frontend.
  link_args : ld_args_gc_sections,
  dependencies : needs,
)

mygpu_unit_tests += {'texture' : {
  'sources' : files(
    'tests/sampling_test.cpp',
    'tests/texel_test.cpp',
  ),
  'dependencies' : [idep_mygpu_texture],
}}
