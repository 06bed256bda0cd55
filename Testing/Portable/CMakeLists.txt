add_test(NAME portable.zip COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target portable)
add_test(NAME portable.plugin COMMAND ${APTC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
  ${CMAKE_CURRENT_SOURCE_DIR}/test_portable.py)
set_tests_properties(portable.zip PROPERTIES FIXTURES_SETUP zip RUN_SERIAL TRUE)
set(helpers ${PROJECT_SOURCE_DIR}/Testing/Plugin:${PROJECT_SOURCE_DIR}/Testing/Release)
set_tests_properties(portable.plugin PROPERTIES FIXTURES_REQUIRED zip TIMEOUT 600
  ENVIRONMENT
  "${APTC_PLUGIN_TEST_ENVIRONMENT};PYTHONPATH=${helpers};APTC_PORTABLE_ZIP=${APTC_PORTABLE_ZIP}")
