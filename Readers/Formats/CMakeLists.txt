# The file format parsers: plain C, with no VTK.
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
# ParaView links the Open MPI build of HDF5, and one process must not load two builds.
pkg_search_module(APTF_HDF5 REQUIRED IMPORTED_TARGET GLOBAL hdf5-openmpi>=1.10.5 hdf5>=1.10.5)

file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(aptformats STATIC ${sources})
set_target_properties(aptformats PROPERTIES
  C_STANDARD 11
  C_STANDARD_REQUIRED ON
  C_EXTENSIONS OFF
  C_VISIBILITY_PRESET hidden
  POSITION_INDEPENDENT_CODE ON)
target_compile_definitions(aptformats PRIVATE _XOPEN_SOURCE=700 _FILE_OFFSET_BITS=64)
target_compile_options(aptformats PRIVATE -Wall -Wextra)
target_include_directories(aptformats PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(aptformats PRIVATE OpenMP::OpenMP_C PkgConfig::APTF_HDF5 m)

if(APTC_FUZZ)
  # The coverage hooks need the fuzzer's or a sanitizer's runtime in whatever links the library.
  target_compile_options(aptformats PRIVATE -fsanitize=fuzzer-no-link)
  target_link_options(aptformats INTERFACE -fsanitize=fuzzer-no-link)
endif()
