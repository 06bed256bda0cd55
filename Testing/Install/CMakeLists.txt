add_test(NAME install COMMAND ${APTC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
  ${CMAKE_CURRENT_SOURCE_DIR}/test_install.py)
set_tests_properties(install PROPERTIES TIMEOUT 900 COST 1000
  ENVIRONMENT "APTC_BUILD=${PROJECT_BINARY_DIR}")
