set(APTC_SHARED_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH
  "Measured sample files; the tests that read them skip if they are absent")
set(APTC_SILICON "$ENV{APTC_SILICON}" CACHE PATH
  "Si.pos, Si.epos, Si.apt, Si.RRNG and Si.RNG from the tests of APAV; skipped likewise")

if(APTC_SANITIZE) # one run of CTest takes the tests of both builds
  set(APTC_TEST_SUFFIX .sanitized)
endif()

add_subdirectory(Core)
if(TARGET aptformats)
  add_subdirectory(Formats)
endif()
if(APTC_PYTHON_PACKAGE)
  add_subdirectory(Ports)
endif()
if(APTC_PARAVIEW)
  set(APTC_PLUGIN_TEST_ENVIRONMENT
    PV_PLUGIN_PATH=${PROJECT_BINARY_DIR}/${APTC_PLUGIN_FOLDER}
    APTC_BUILD=${PROJECT_BINARY_DIR}
    APTC_SHARED_DATA=${APTC_SHARED_DATA}
    APTC_SILICON=${APTC_SILICON})
  add_subdirectory(Plugin)
  add_subdirectory(Release)
  add_subdirectory(Command)
  add_subdirectory(Python)
  add_subdirectory(Portable)
  add_subdirectory(Install)
  add_subdirectory(Benchmarks)
endif()
