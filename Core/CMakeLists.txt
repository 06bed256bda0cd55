find_package(GSL REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.c)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(vector_kernels TRUE)
  set_source_files_properties(Search/kernel_avx2.c PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(Search/kernel_avx512.c PROPERTIES COMPILE_OPTIONS -mavx512f)
else()
  list(FILTER sources EXCLUDE REGEX "kernel_avx")
endif()

# The Python package's library is made of these objects too.
add_library(aptcluster_objects OBJECT ${sources})
target_include_directories(aptcluster_objects PRIVATE . include)
target_compile_definitions(aptcluster_objects PRIVATE
  _DEFAULT_SOURCE _USE_MATH_DEFINES APTC_VERSION="${PROJECT_VERSION}")
# Distances are defined without fused multiply-add. Nothing reads errno or traps on floats.
target_compile_options(aptcluster_objects PRIVATE -ffp-contract=off -fno-math-errno
  -fno-trapping-math $<$<BOOL:${vector_kernels}>:-mpopcnt>)
if(MINGW)
  # GCC cannot align Windows's stack for wide vectors.
  target_compile_options(aptcluster_objects PRIVATE -Wa,-muse-unaligned-vector-move)
endif()
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64 AND CMAKE_C_COMPILER_ID STREQUAL GNU
    AND CMAKE_C_COMPILER_VERSION MATCHES "^12\\.")
  # It crashes on some loops that seek an extreme with these.
  target_compile_options(aptcluster_objects PRIVATE -fno-builtin-fmin -fno-builtin-fmax)
endif()
target_link_libraries(aptcluster_objects PRIVATE GSL::gsl OpenMP::OpenMP_C)
set_target_properties(aptcluster_objects PROPERTIES
  C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)

add_library(aptcluster SHARED $<TARGET_OBJECTS:aptcluster_objects>)
add_library(APTCluster::aptcluster ALIAS aptcluster)
target_include_directories(aptcluster
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(aptcluster PRIVATE GSL::gsl OpenMP::OpenMP_C m)
set_target_properties(aptcluster PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # OpenMP's named locks are exported whatever the visibility.
  target_link_options(aptcluster PRIVATE
    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/APTCluster)
install(TARGETS aptcluster EXPORT APTClusterConfig)
install(FILES include/aptcluster.h TYPE INCLUDE)
install(EXPORT APTClusterConfig NAMESPACE APTCluster:: DESTINATION ${package_folder})
write_basic_package_version_file(APTClusterConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/APTClusterConfigVersion.cmake
  DESTINATION ${package_folder})

file(RELATIVE_PATH library_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(aptcluster.pc.in aptcluster.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/aptcluster.pc
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
