file(GLOB sources CONFIGURE_DEPENDS
  ${PROJECT_SOURCE_DIR}/Filters/*.cxx ${PROJECT_SOURCE_DIR}/Readers/*.cxx *.cxx)
file(GLOB wrapped_headers CONFIGURE_DEPENDS
  ${PROJECT_SOURCE_DIR}/Filters/vtk*.h ${PROJECT_SOURCE_DIR}/Readers/vtk*.h vtk*.h)

vtk_module_add_module(APTClusterFilters FORCE_STATIC SOURCES ${sources} HEADERS ${wrapped_headers})
vtk_module_include(APTClusterFilters PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/Filters> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/Readers>)

target_link_libraries(APTClusterFilters
  PUBLIC aptcluster
  PRIVATE aptformats aptvoronoi OpenMP::OpenMP_CXX)
# Compiled apart, the files spend nearly all their time on VTK's headers.
set_target_properties(APTClusterFilters PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 20)
