# Tests of the aptcluster command, which run it as a user does.
set(environment
  "APTC_BUILD=${PROJECT_BINARY_DIR}"
  "APTC_CMAKE=${CMAKE_COMMAND}"
  "APTC_PLUGIN_FOLDER=${APTC_PLUGIN_FOLDER}"
  "APTC_SHARED_DATA=${APTC_SHARED_DATA}"
  "APTC_VERSION=${PROJECT_VERSION}"
  HWLOC_COMPONENTS=-gl  # else mpiexec looks for graphics cards on other tests' X displays
  PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
  PYTHONDONTWRITEBYTECODE=1)
foreach(topic IN ITEMS bad_input elements ending folder installed measured names parallel patterns results
    series)
  add_test(NAME command.${topic}
    COMMAND "${APTC_PYTHON}" -m pytest -q -rs -p no:cacheprovider
            "${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py")
  set_tests_properties(command.${topic} PROPERTIES
    ENVIRONMENT "${environment}"
    SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in "
    TIMEOUT 600)
endforeach()
