# SPDX-License-Identifier: MIT
# Programs ask for libOSMesa.so.8 or, by an older name for the same interface, libOSMesa.so.6.
# A link would not do for the second: the loader's cache knows a library only by its own name.

osmesa_library = mygpu_library + {
  # The gl functions, each of which jumps through the current context's table.
  'objects' : libglapi_bridge.extract_all_objects(recursive : false),
  'dependencies' : idep_mesautil.partial_dependency(compile_args : true, includes : true, sources : true),
  'link_with' : libgallium_dri,
  'link_args' : [ld_args_bsymbolic, ld_args_gc_sections],
  'build_by_default' : true,
  'install' : true,
}
osmesa_sources = files('entry_points.cpp')
libmygpu_osmesa_8 = shared_library('OSMesa', osmesa_sources, soversion : 8, kwargs : osmesa_library)
shared_library('OSMesa.so', osmesa_sources, name_suffix : '6', kwargs : osmesa_library)

install_headers(meson.project_source_root() / 'include/GL/osmesa.h', subdir : 'GL')
