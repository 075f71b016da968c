# SPDX-License-Identifier: MIT
# The headers generated from the description of the hardware.

mygpu_spec_xml = files('constants.xml', 'formats.xml', 'images.xml', 'state.xml', 'commands.xml')
mygpu_generate_structs = [prog_python, '-B', files('generate_structs.py')]
mygpu_spec_depends = files('structs.py') + mygpu_spec_xml

mygpu_spec_headers = []
foreach name : ['constants', 'formats', 'images', 'state', 'commands']
  mygpu_spec_headers += custom_target(
    'mygpu_spec_' + name,
    input : [name == 'constants' ? 'templates/constants.h.mako' : 'templates/structs.h.mako', name + '.xml'],
    output : name + '.h',
    command : [mygpu_generate_structs, '@INPUT0@', '@OUTPUT@', '@INPUT1@'],
    depend_files : mygpu_spec_depends,
  )
endforeach

mygpu_from_isa_xml = {}
foreach name : ['isa.h', 'isa_tables.cpp', 'isa.md']
  mygpu_from_isa_xml += {name : custom_target(
    'mygpu_spec_' + name,
    input : ['templates' / name + '.mako', 'isa.xml'],
    output : name,
    command : [prog_python, '-B', files('generate_isa.py'), '@INPUT@'],
    capture : true,
    depend_files : files('isa.py', 'structs.py'),
  )}
endforeach
mygpu_spec_headers += mygpu_from_isa_xml['isa.h']

idep_mygpu_spec = declare_dependency(sources : mygpu_spec_headers)
