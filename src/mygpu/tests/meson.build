# SPDX-License-Identifier: MIT
# One executable, NAME_test, for each entry that a folder added to mygpu_unit_tests.
# An entry's 'later' names folders to link that are defined after its own.

dep_mygpu_gtest = [
  dependency('gtest', main : true, required : false, disabler : true),
  dependency('gmock', required : false, disabler : true),
]

foreach name, unit : mygpu_unit_tests
  if unit['sources'].length() > 0
    needs = [unit['dependencies'], dep_mygpu_gtest]
    foreach folder : unit.get('later', [])
      needs += get_variable('idep_mygpu_' + folder)
    endforeach
    test(name, executable(
      name + '_test',
      unit['sources'],
      include_directories : [inc_include, inc_src],
      cpp_args : [mygpu_cpp_args, unit.get('cpp_args', [])],
      dependencies : needs,
      override_options : ['cpp_std=c++20', 'optimization=0'],
      build_by_default : false,
    ), suite : 'mygpu', timeout : 300)
  endif
endforeach
