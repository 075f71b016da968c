# SPDX-License-Identifier: MIT

idep_mygpu_spec = declare_dependency()
