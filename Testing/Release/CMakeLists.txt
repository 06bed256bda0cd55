add_test(NAME release COMMAND ${APTC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
  ${CMAKE_CURRENT_SOURCE_DIR}/test_release.py)
set(environment ${APTC_PLUGIN_TEST_ENVIRONMENT}
  PYTHONPATH=${PROJECT_SOURCE_DIR}/Testing/Plugin:${PROJECT_BINARY_DIR}/${APTC_PYTHON_FOLDER})
set_tests_properties(release PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
