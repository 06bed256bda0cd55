file(GLOB tests CONFIGURE_DEPENDS test_*.py)
foreach(test ${tests})
  string(REGEX REPLACE ".*/test_(.*)\\.py" "plugin.\\1" name ${test})
  add_test(NAME ${name} COMMAND ${APTC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${test})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "PV_PLUGIN_PATH=${PROJECT_BINARY_DIR}/${APTC_PLUGIN_FOLDER};APTC_BUILD=${PROJECT_BINARY_DIR};APTC_SHARED_DATA=${APTC_SHARED_DATA};OMP_WAIT_POLICY=passive")
endforeach()
