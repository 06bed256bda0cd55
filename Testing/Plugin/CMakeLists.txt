file(GLOB tests CONFIGURE_DEPENDS test_*.py)
foreach(test ${tests})
  string(REGEX REPLACE ".*/test_(.*)\\.py" "plugin.\\1" name ${test})
  add_test(NAME ${name} COMMAND ${APTC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${test})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${APTC_PLUGIN_TEST_ENVIRONMENT}")
endforeach()
set_tests_properties(plugin.gui plugin.automatic plugin.adaptive PROPERTIES COST 100) # start first
# Beside another test, its ranks spend most of their time waiting for each other.
set_tests_properties(plugin.mpi PROPERTIES RUN_SERIAL TRUE)
