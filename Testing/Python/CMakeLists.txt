set(path ${PROJECT_BINARY_DIR}/${APTC_PYTHON_FOLDER}:${PROJECT_SOURCE_DIR}/Testing/Plugin)
foreach(topic IN ITEMS chemistry families hdf5 matrix misuse notebook package patterns simulator
    small_clusters wheel)
  add_test(NAME python.${topic} COMMAND ${APTC_PYTHON} -B -m pytest -q -rs -p no:cacheprovider
    ${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py)
  set_tests_properties(python.${topic} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "PYTHONPATH=${path};${APTC_PLUGIN_TEST_ENVIRONMENT}")
endforeach()
