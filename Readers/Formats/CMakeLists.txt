# The file format parsers: plain C, with no VTK.

# Compiles them into a target, which must bring its own HDF5 if it asks for that.
function(aptf_add_parsers target with_hdf5)
  set(folder ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*/*.c)
  if(NOT with_hdf5)
    list(FILTER sources EXCLUDE REGEX "/libhdf5\\.c$")
    list(APPEND sources ${folder}/no_hdf5.c)
  endif()
  target_sources(${target} PRIVATE ${sources})
  target_compile_definitions(${target} PRIVATE _XOPEN_SOURCE=700 _FILE_OFFSET_BITS=64)
  target_include_directories(${target} PUBLIC ${folder})
endfunction()

add_library(aptformats STATIC)
aptf_add_parsers(aptformats ${APTC_HDF5})
set_target_properties(aptformats PROPERTIES C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
target_link_libraries(aptformats PRIVATE OpenMP::OpenMP_C m)
if(APTC_HDF5)
  find_package(PkgConfig REQUIRED)
  # One process must not load two builds of HDF5, so take ParaView's: that in CMAKE_PREFIX_PATH, as
  # with conda, or else Debian's for Open MPI.
  find_library(APTF_HDF5_LIBRARY hdf5 NO_CMAKE_SYSTEM_PATH NO_SYSTEM_ENVIRONMENT_PATH)
  add_library(aptf_hdf5 INTERFACE)
  if(APTF_HDF5_LIBRARY)
    find_path(APTF_HDF5_HEADERS hdf5.h REQUIRED)
    target_include_directories(aptf_hdf5 SYSTEM INTERFACE ${APTF_HDF5_HEADERS})
    target_link_libraries(aptf_hdf5 INTERFACE ${APTF_HDF5_LIBRARY})
  else()
    pkg_search_module(APTF_HDF5 REQUIRED IMPORTED_TARGET GLOBAL hdf5-openmpi>=1.10.5 hdf5>=1.10.5)
    target_link_libraries(aptf_hdf5 INTERFACE PkgConfig::APTF_HDF5)
  endif()
  target_link_libraries(aptformats PRIVATE aptf_hdf5)
endif()

if(APTC_FUZZ)
  # The coverage hooks need the fuzzer's or a sanitizer's runtime in whatever links the library.
  target_compile_options(aptformats PRIVATE -fsanitize=fuzzer-no-link)
  target_link_options(aptformats INTERFACE -fsanitize=fuzzer-no-link)
endif()
