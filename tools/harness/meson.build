# SPDX-License-Identifier: MIT
# What the demo, the rendering tests and the benchmark share. They reach a driver only through
# glvnd, like any application, and so run on llvmpipe too.

gl_program = {
  'cpp_args' : mesa.get_variable('mygpu_cpp_args'),
  'override_options' : ['cpp_std=c++20', 'optimization=1'],
  'build_by_default' : false,
}

needs = []
foreach name : ['egl', 'opengl', 'libpng', 'threads']
  needs += dependency(name, required : false, disabler : true)
endforeach
dep_harness = declare_dependency(
  link_with : static_library(
    'mygpu_harness',
    files('context.cpp', 'image.cpp', 'mesh.cpp', 'objects.cpp'),
    include_directories : inc_root,
    dependencies : needs,
    kwargs : gl_program,
  ),
  include_directories : inc_root,
  dependencies : needs,
)
