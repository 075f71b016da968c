# SPDX-License-Identifier: MIT
# The driver is built as a part of Mesa: the patches in subprojects/ link src/ into Mesa's tree,
# where src/mygpu/meson.build takes over. This file chooses what else of Mesa is built.

project(
  'mygpu',
  ['c', 'cpp'],
  version : '0.1.0',
  license : 'MIT',
  meson_version : '>= 1.1.0',
  default_options : [
    'buildtype=release',
    'optimization=2',
    'b_ndebug=true',
    # Many of Mesa's files have the same names as the distribution's, so ours get folders of their own.
    'datadir=share/mygpu',
    'includedir=include/mygpu',
    'libdir=lib/mygpu',
  ],
)
add_global_link_arguments('-Wl,-rpath,' + get_option('prefix') / get_option('libdir'), language : ['c', 'cpp'])
# Mesa's GLX library would export a thousand GL functions, although glvnd asks it for them by name.
add_global_link_arguments('-Wl,--exclude-libs=libglapi_bridge.a', language : ['c', 'cpp'])
if host_machine.cpu_family() == 'aarch64'
  # GCC would fuse multiplications with additions here and not on x86-64, and Mesa's arithmetic would give other bits.
  add_global_arguments('-ffp-contract=off', language : ['c', 'cpp'])
  # A library whose every function is a marked branch target (BTI) does not cost its program that protection.
  add_global_arguments('-mbranch-protection=standard', language : ['c', 'cpp'])
  # GCC notes each function whose calling convention it mended in version 10.
  add_global_arguments('-Wno-psabi', language : 'cpp')
endif

# Meson cannot download asmjit's archive, which comes from Debian's source package or from a commit upstream.
fs = import('fs')
if (get_option('wrap_mode') != 'nodownload' and
    not fs.exists('subprojects/asmjit-0.0~git20231115.1da9e4d') and
    not fs.exists('subprojects/packagefiles/asmjit_0.0~git20231115.1da9e4d.orig.tar.xz'))
  message(run_command('dev', 'sources', check : false).stderr())
endif

# Mesa would link this wherever it is installed, only to print SPIR-V.
meson.override_dependency('SPIRV-Tools', dependency('', required : false))

subproject('asmjit')
mesa = subproject('mesa', default_options : [
  'gallium-drivers=mygpu',
  'vulkan-drivers=[]',
  'platforms=x11,wayland',
  'glvnd=enabled',
  'glvnd-vendor-name=mygpu',
  'llvm=disabled',
  'gallium-va=disabled',
  'gallium-vdpau=disabled',
  'gallium-xa=disabled',
  'video-codecs=[]',
  'libunwind=disabled',
  'lmsensors=disabled',
  'valgrind=disabled',
])

inc_root = include_directories('.', 'tools')
subdir('tools/harness')
subdir('tools/apps')
subdir('tools/bench')
subdir('tools/demo')
subdir('src/install')
subdir('tests')
