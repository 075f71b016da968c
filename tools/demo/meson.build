# SPDX-License-Identifier: MIT

executable('mygpu_demo', files('demo.cpp'), dependencies : dep_harness, kwargs : gl_program)
