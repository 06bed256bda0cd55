# The package is laid out in the build tree as it is installed. Its one library holds Core, the
# parsers and all that they need, and shows none of that to the process, so that it cannot clash
# with the native plugin or with another HDF5.
set(APTC_PYTHON_FOLDER ${CMAKE_INSTALL_DATADIR}/aptcluster/python CACHE STRING
  "The folder that holds the package, below the prefix")
set(package ${APTC_PYTHON_FOLDER}/aptcluster)

option(APTC_CARRY_OPENMP "Install a copy of GNU OpenMP, for systems that lack it" OFF)

# Static where there is such a library, as on Debian, and else shared, as with conda.
function(link_bundled)
  foreach(name ${ARGN})
    find_library(APTC_BUNDLED_${name} NAMES lib${name}.a ${name} NAMES_PER_DIR REQUIRED
      HINTS ${CMAKE_C_IMPLICIT_LINK_DIRECTORIES})
    target_link_libraries(aptbundle PRIVATE ${APTC_BUNDLED_${name}})
  endforeach()
endfunction()

# Debian's pkg-config file leaves them out, but HDF5's own settings name them. Whether it really
# calls curl and OpenSSL depends on its version, and is left to the linker.
function(link_needs_of_hdf5)
  find_file(APTC_HDF5_SETTINGS libhdf5.settings HINTS ${APTC_SERIAL_HDF5_LIBRARY_DIRS} REQUIRED)
  file(STRINGS ${APTC_HDF5_SETTINGS} line REGEX "Extra libraries:")
  string(REGEX REPLACE ".*Extra libraries:" "" line "${line}")
  string(REGEX MATCHALL "[^ ;]+" words "${line}")
  foreach(word ${words})
    string(REGEX REPLACE "^-l|^/.*/lib|\\.(so|a)$" "" name ${word})
    if(name STREQUAL sz)
      link_bundled(sz aec)
    elseif(name MATCHES "^(m|dl|pthread|-.*)$")
      target_link_libraries(aptbundle PRIVATE ${name})
    else()
      find_library(APTC_HDF5_NEEDS_${name} ${name} REQUIRED)
      target_link_libraries(aptbundle PRIVATE ${APTC_HDF5_NEEDS_${name}})
    endif()
  endforeach()
endfunction()

add_library(aptbundle MODULE bundle.c ${PROJECT_SOURCE_DIR}/Voronoi/tessellator.cxx
  $<TARGET_OBJECTS:aptcluster_objects>)
target_include_directories(aptbundle PRIVATE ${PROJECT_SOURCE_DIR}/Core
  ${PROJECT_SOURCE_DIR}/Core/include)
target_include_directories(aptbundle SYSTEM PRIVATE ${VORO_INCLUDE_DIR})
aptf_add_parsers(aptbundle ${APTC_HDF5})
target_link_libraries(aptbundle PRIVATE ${VORO_STATIC_LIBRARY})
link_bundled(gsl gslcblas)
if(APTC_HDF5)
  find_package(PkgConfig REQUIRED)
  pkg_search_module(APTC_SERIAL_HDF5 hdf5-serial>=1.10.5)
  if(APTC_SERIAL_HDF5_FOUND AND NOT APTF_HDF5_LIBRARY)
    target_include_directories(aptbundle SYSTEM PRIVATE ${APTC_SERIAL_HDF5_INCLUDE_DIRS})
    link_bundled(hdf5_serial)
    link_needs_of_hdf5()
  else()
    target_link_libraries(aptbundle PRIVATE aptf_hdf5)
  endif()
endif()
if(WIN32)
  # By its flag, as the imported target names OpenMP's DLL, which users do not have.
  target_compile_options(aptbundle PRIVATE ${OpenMP_C_FLAGS})
  target_link_options(aptbundle PRIVATE ${OpenMP_C_FLAGS} -static
    LINKER:--export-all-symbols,--exclude-libs,ALL)
else()
  set_target_properties(aptbundle PROPERTIES SUFFIX .so)
  target_link_libraries(aptbundle PRIVATE OpenMP::OpenMP_C m)
endif()
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  target_link_options(aptbundle PRIVATE -static-libstdc++ -static-libgcc
    LINKER:-Bsymbolic,--no-undefined,--as-needed LINKER:--wrap=stdout,--wrap=stderr
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()
set_target_properties(aptbundle PROPERTIES PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${package}/lib)
install(TARGETS aptbundle DESTINATION ${package}/lib COMPONENT python)

function(add_to_package source name)
  set(copy ${PROJECT_BINARY_DIR}/${package}/${name})
  add_custom_command(OUTPUT ${copy} DEPENDS ${source} VERBATIM COMMENT "Copying ${name}"
    COMMAND ${CMAKE_COMMAND} -E copy ${source} ${copy})
  set(copies ${copies} ${copy} PARENT_SCOPE)
  get_filename_component(folder ${package}/${name} DIRECTORY)
  install(FILES ${source} DESTINATION ${folder} COMPONENT python)
endfunction()

file(GLOB_RECURSE names CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/aptcluster
  aptcluster/*.py aptcluster/*.css aptcluster/py.typed)
foreach(name ${names})
  add_to_package(${CMAKE_CURRENT_SOURCE_DIR}/aptcluster/${name} ${name})
endforeach()
foreach(header Core/include/aptcluster.h Readers/Formats/formats.h Readers/Formats/hdf5_driver.h
    Voronoi/tessellator.h Python/bundle.h)
  get_filename_component(name ${header} NAME)
  add_to_package(${PROJECT_SOURCE_DIR}/${header} lib/${name})
endforeach()
if(APTC_CARRY_OPENMP AND CMAKE_SYSTEM_NAME STREQUAL Linux AND OpenMP_gomp_LIBRARY)
  file(REAL_PATH ${OpenMP_gomp_LIBRARY} openmp)
  install(FILES ${openmp} DESTINATION ${package}/lib RENAME libgomp.so.1 COMPONENT python)
endif()
include(Notices.cmake)
add_custom_target(python ALL DEPENDS ${copies} aptbundle)

if(APTC_PARAVIEW)
  # The command writes no byte code, and would otherwise compile its modules at every start.
  set(folder ${PROJECT_BINARY_DIR}/${package})
  add_custom_command(OUTPUT compiled DEPENDS ${copies} VERBATIM COMMENT "Compiling the package"
    COMMAND ${APTC_PYTHON} -m compileall -qf --invalidation-mode checked-hash -d aptcluster ${folder}
    COMMAND ${CMAKE_COMMAND} -E touch compiled)
  add_custom_target(byte_code ALL DEPENDS compiled)
  add_dependencies(byte_code python)
  install(DIRECTORY ${folder}/ DESTINATION ${package} FILES_MATCHING PATTERN *.pyc)
endif()
