# Debian's Python modules belong to its own interpreter, which may not be the first on the PATH.
find_program(APTC_PYTHON python3 HINTS /usr/bin REQUIRED)
set(APTC_SHARED_DATA ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH
  "Measured sample files; the tests that read them skip if they are absent")

add_subdirectory(Core)
if(TARGET aptformats)
  add_subdirectory(Formats)
endif()
if(APTC_PARAVIEW)
  add_subdirectory(Plugin)
  add_subdirectory(Command)
  add_subdirectory(Install)
  add_subdirectory(Benchmarks)
endif()
