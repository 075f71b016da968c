# SPDX-License-Identifier: MIT

needs = [idep_mygpu_device_core, idep_mygpu_vir, idep_mygpu_format, idep_mygpu_blend, idep_mygpu_shader, idep_mygpu_geometry]

# The kernels are compiled once for each vector path: see ../simd/begin.h.
kernels = []
foreach path : ['portable'] + {'x86_64' : ['avx2', 'avx512'], 'aarch64' : ['neon']}.get(host_machine.cpu_family(), [])
  kernels += static_library(
    'mygpu_raster_' + path,
    files('coverage.cpp', 'fill.cpp', 'small_lines.cpp', 'small_outlines.cpp', 'small_points.cpp', 'small_triangles.cpp'),
    dependencies : idep_mygpu_spec,
    kwargs : mygpu_library + {'cpp_args' : [mygpu_cpp_args, '-DMYGPU_PATH_' + path.to_upper()]},
  )
endforeach

libmygpu_raster = static_library(
  'mygpu_raster',
  files(
    'bins.cpp',
    'clip.cpp',
    'depth_stencil_tests.cpp',
    'farthest_depths.cpp',
    'fragment_io.cpp',
    'fragment_queue.cpp',
    'fragment_routine.cpp',
    'fragment_state.cpp',
    'fragment_warp.cpp',
    'interpolation.cpp',
    'kernels.cpp',
    'late_tests.cpp',
    'line.cpp',
    'outline.cpp',
    'point.cpp',
    'raster_state.cpp',
    'setup.cpp',
    'triangle.cpp',
    'warp_packer.cpp',
  ),
  link_with : kernels,
  dependencies : needs,
  kwargs : mygpu_library,
)
idep_mygpu_raster = declare_dependency(link_with : libmygpu_raster, dependencies : needs)

mygpu_unit_tests += {'raster' : {
  'sources' : files('tests/setup_test.cpp'),
  'dependencies' : [idep_mygpu_raster],
}}
