# SPDX-License-Identifier: MIT
# Builds asmjit's core, and its back end for the host, as a position-independent static library.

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
}
if host_machine.cpu_family() == 'aarch64'
  other_back_end = 'X86'
  units += {'arm' : [
    'a64assembler', 'a64builder', 'a64compiler', 'a64emithelper', 'a64formatter', 'a64func',
    'a64instapi', 'a64instdb', 'a64operand', 'a64rapass', 'armformatter',
  ]}
else
  other_back_end = 'AARCH64'
  units += {'x86' : [
    'x86assembler', 'x86builder', 'x86compiler', 'x86emithelper', 'x86formatter', 'x86func',
    'x86instapi', 'x86instdb', 'x86operand', 'x86rapass',
  ]}
endif
sources = []
foreach folder, names : units
  foreach name : names
    sources += files('src/asmjit' / folder / name + '.cpp')
  endforeach
endforeach

configuration = ['-DASMJIT_STATIC', '-DASMJIT_NO_' + other_back_end, '-DASMJIT_NO_DEPRECATED']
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
