# Tests of the file format parsers. They need no ParaView.
option(APTC_FUZZ "Build a libFuzzer target for each file format (needs clang)" OFF)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(APTF_CMOCKA REQUIRED IMPORTED_TARGET cmocka)

function(aptf_add_program name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES
    C_STANDARD 11
    RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
  target_compile_definitions(${name} PRIVATE _DEFAULT_SOURCE)
  target_compile_options(${name} PRIVATE -Wall -Wextra)
  target_link_libraries(${name} PRIVATE aptformats m)
endfunction()

aptf_add_program(formats_dump dump.c)
target_link_options(formats_dump PRIVATE $<$<BOOL:${MINGW}>:-municode>)
aptf_add_program(formats_test_library test_library.c)
target_link_libraries(formats_test_library PRIVATE PkgConfig::APTF_CMOCKA Threads::Threads)

# Two threads on any machine, so that the split between threads is always tested.
add_test(NAME formats.library${APTC_TEST_SUFFIX} COMMAND formats_test_library)
set_tests_properties(formats.library${APTC_TEST_SUFFIX} PROPERTIES
    ENVIRONMENT OMP_NUM_THREADS=2 TIMEOUT 120)

list(JOIN CMAKE_CROSSCOMPILING_EMULATOR " " emulator)
set(environment
  "APTF_EMULATOR=${emulator}"
  "APTF_DUMP=$<TARGET_FILE:formats_dump>"
  "APTF_LOCALES=${CMAKE_CURRENT_BINARY_DIR}/locales"
  "APTC_SHARED_DATA=${APTC_SHARED_DATA}"
  "APTC_SILICON=${APTC_SILICON}"
  OMP_NUM_THREADS=2
  PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
  PYTHONDONTWRITEBYTECODE=1)
set(topics binary columns masses ranges silicon tables)
if(APTC_HDF5)
  list(APPEND topics nxapm pyccapt real_files)
endif()
if(NOT CMAKE_CROSSCOMPILING)
  list(APPEND topics locale)
endif()
if(APTC_PYTHON_PACKAGE)
  list(APPEND environment
    "PYTHONPATH=${PROJECT_BINARY_DIR}/${APTC_PYTHON_FOLDER}:${CMAKE_CURRENT_SOURCE_DIR}")
  set(more_nxapm -p both_drivers)
  set(more_pyccapt -p both_drivers)
endif()
foreach(topic ${topics})
  add_test(NAME formats.${topic}${APTC_TEST_SUFFIX}
    COMMAND "${APTC_PYTHON}" -m pytest -q -rs -p no:cacheprovider ${more_${topic}}
            "${CMAKE_CURRENT_SOURCE_DIR}/test_${topic}.py")
  # CTest shows a test as skipped when pytest's summary has nothing but skips.
  set_tests_properties(formats.${topic}${APTC_TEST_SUFFIX} PROPERTIES
    ENVIRONMENT "${environment}"
    SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in "
    TIMEOUT 300)
endforeach()

if(NOT APTC_HDF5)
  return()
endif()
# Compiled by every test build, so that the fuzz targets stay in step with the parsers.
add_library(fuzz_sources OBJECT fuzz_file.c fuzz_nxapm.c fuzz_checks.c)
target_compile_definitions(fuzz_sources PRIVATE _DEFAULT_SOURCE FUZZ_EXTENSION="pos")
target_link_libraries(fuzz_sources PRIVATE aptformats aptf_hdf5)

if(APTC_FUZZ)
  if(NOT CMAKE_C_COMPILER_ID MATCHES "Clang")
    message(FATAL_ERROR "APTC_FUZZ needs clang")
  endif()
  foreach(extension IN ITEMS rrng rng env pos epos apt ato csv nxs)
    if(extension STREQUAL "nxs")
      aptf_add_program(fuzz_nxs fuzz_nxapm.c fuzz_checks.c)
      target_link_libraries(fuzz_nxs PRIVATE aptf_hdf5)
    else()
      aptf_add_program(fuzz_${extension} fuzz_file.c fuzz_checks.c)
      target_compile_definitions(fuzz_${extension} PRIVATE "FUZZ_EXTENSION=\"${extension}\"")
    endif()
    target_compile_options(fuzz_${extension} PRIVATE -fsanitize=fuzzer)
    target_link_options(fuzz_${extension} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
