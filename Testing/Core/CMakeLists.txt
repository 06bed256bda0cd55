find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

add_library(core_test_support STATIC samples.c brute_force.c)
target_compile_definitions(core_test_support PUBLIC _DEFAULT_SOURCE _USE_MATH_DEFINES)
target_compile_options(core_test_support PUBLIC -ffp-contract=off)
target_link_libraries(core_test_support PUBLIC aptcluster PkgConfig::CMOCKA Threads::Threads m)

set(names links clusters team simulation parameters geometry profiles chemistry)
if(NOT CMAKE_CROSSCOMPILING)
  list(APPEND names system search stages)
endif()
foreach(name ${names})
  add_executable(test_${name} test_${name}.c)
  target_link_libraries(test_${name} PRIVATE core_test_support)
  set_target_properties(test_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME core.${name}${APTC_TEST_SUFFIX} COMMAND test_${name})
  # These tests run more threads than there may be cores.
  set_tests_properties(core.${name}${APTC_TEST_SUFFIX} PROPERTIES
    ENVIRONMENT OMP_WAIT_POLICY=passive)
endforeach()
if(TARGET aptvoronoi)
  target_compile_definitions(test_team PRIVATE WITH_TESSELLATOR)
  target_link_libraries(test_team PRIVATE aptvoronoi)
endif()
if(TARGET test_system)
  # The limits of control groups are read from a mock of Linux's files.
  target_sources(test_system PRIVATE ${PROJECT_SOURCE_DIR}/Core/Support/headroom.c)
  target_include_directories(test_system PRIVATE ${PROJECT_SOURCE_DIR}/Core)
  target_link_libraries(test_system PRIVATE OpenMP::OpenMP_C)
endif()
if(TARGET test_search)
  # These two reach inside Core. The first chooses for itself which grids are lean.
  target_sources(test_search PRIVATE
    "$<FILTER:$<TARGET_OBJECTS:aptcluster_objects>,EXCLUDE,leanness>")
  target_sources(test_stages PRIVATE $<TARGET_OBJECTS:aptcluster_objects>)
  find_package(GSL REQUIRED)
  foreach(test IN ITEMS test_search test_stages)
    target_include_directories(${test} PRIVATE ${PROJECT_SOURCE_DIR}/Core)
    target_link_libraries(${test} PRIVATE GSL::gsl OpenMP::OpenMP_C)
  endforeach()
endif()

add_executable(example_clusters ${PROJECT_SOURCE_DIR}/docs/examples/clusters.c)
target_link_libraries(example_clusters PRIVATE aptcluster)
set_target_properties(example_clusters PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_test(NAME core.example${APTC_TEST_SUFFIX} COMMAND example_clusters)
set_tests_properties(core.team${APTC_TEST_SUFFIX} core.clusters${APTC_TEST_SUFFIX} PROPERTIES COST 50)
