file(GLOB sources CONFIGURE_DEPENDS
  ${PROJECT_SOURCE_DIR}/Filters/*.cxx ${PROJECT_SOURCE_DIR}/Readers/*.cxx *.cxx)
file(GLOB wrapped_headers CONFIGURE_DEPENDS
  ${PROJECT_SOURCE_DIR}/Filters/vtk*.h ${PROJECT_SOURCE_DIR}/Readers/vtk*.h *.h)

vtk_module_add_module(APTClusterFilters FORCE_STATIC SOURCES ${sources} HEADERS ${wrapped_headers})
vtk_module_include(APTClusterFilters PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/Filters> $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/Readers>)

# Only in the static library can exit() be intercepted; see Filters/aptVoronoi.cxx.
find_library(VORO_STATIC_LIBRARY libvoro++.a REQUIRED)
find_path(VORO_INCLUDE_DIR voro++/voro++.hh REQUIRED)
vtk_module_include(APTClusterFilters SYSTEM PRIVATE ${VORO_INCLUDE_DIR})
target_link_libraries(APTClusterFilters
  PUBLIC aptcluster
  PRIVATE aptformats OpenMP::OpenMP_CXX ${VORO_STATIC_LIBRARY})
target_link_options(APTClusterFilters INTERFACE LINKER:--wrap=exit)
