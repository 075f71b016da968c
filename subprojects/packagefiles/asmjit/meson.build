# SPDX-License-Identifier: MIT
# Builds asmjit's core and x86 back end as a position-independent static library.

project('asmjit', 'cpp', default_options : ['cpp_std=c++17', 'warning_level=0'])

units = {
  'core' : [
    'archtraits', 'assembler', 'builder', 'codeholder', 'codewriter', 'compiler', 'constpool',
    'cpuinfo', 'emithelper', 'emitter', 'emitterutils', 'environment', 'errorhandler',
    'formatter', 'func', 'funcargscontext', 'globals', 'inst', 'jitallocator', 'jitruntime',
    'logger', 'operand', 'osutils', 'ralocal', 'rapass', 'rastack', 'string', 'support',
    'target', 'type', 'virtmem', 'zone', 'zonehash', 'zonelist', 'zonestack', 'zonetree',
    'zonevector',
  ],
  'x86' : [
    'x86assembler', 'x86builder', 'x86compiler', 'x86emithelper', 'x86formatter', 'x86func',
    'x86instapi', 'x86instdb', 'x86operand', 'x86rapass',
  ],
}
sources = []
foreach folder, names : units
  foreach name : names
    sources += files('src/asmjit' / folder / name + '.cpp')
  endforeach
endforeach

configuration = ['-DASMJIT_STATIC', '-DASMJIT_NO_AARCH64', '-DASMJIT_NO_DEPRECATED']
libasmjit = static_library(
  'asmjit',
  sources,
  cpp_args : configuration,
  gnu_symbol_visibility : 'inlineshidden',
  build_by_default : false,
)
meson.override_dependency('asmjit', declare_dependency(
  link_with : libasmjit,
  compile_args : configuration,
  include_directories : include_directories('src', is_system : true),
  dependencies : dependency('threads'),
))
