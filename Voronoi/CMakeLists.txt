# Only in the static library can exit() be intercepted; see tessellator.cxx.
find_library(VORO_STATIC_LIBRARY libvoro++.a REQUIRED)
find_path(VORO_INCLUDE_DIR voro++/voro++.hh REQUIRED)

add_library(aptvoronoi STATIC tessellator.cxx)
set_target_properties(aptvoronoi PROPERTIES POSITION_INDEPENDENT_CODE ON
  CXX_VISIBILITY_PRESET hidden)
target_include_directories(aptvoronoi
  PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} PRIVATE ${PROJECT_SOURCE_DIR}/Core/include)
target_include_directories(aptvoronoi SYSTEM PRIVATE ${VORO_INCLUDE_DIR})
target_link_libraries(aptvoronoi PRIVATE ${VORO_STATIC_LIBRARY})
