find_package(ParaView 5.11 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

set(BUILD_SHARED_LIBS ON)
paraview_plugin_scan(
  PLUGIN_FILES ${CMAKE_CURRENT_SOURCE_DIR}/APTCluster/paraview.plugin
  PROVIDES_PLUGINS plugins
  ENABLE_BY_DEFAULT ON)
paraview_plugin_build(
  LIBRARY_DESTINATION ${CMAKE_INSTALL_LIBDIR}
  LIBRARY_SUBDIRECTORY ${PARAVIEW_PLUGIN_SUBDIR}
  INSTALL_HEADERS OFF
  PLUGINS ${plugins})
set(APTC_PLUGIN_FOLDER ${CMAKE_INSTALL_LIBDIR}/${PARAVIEW_PLUGIN_SUBDIR}/APTCluster
  CACHE INTERNAL "The plugin's folder, below the prefix")

if(APTC_PYTHON_PACKAGE)
  add_subdirectory(Command)
endif()
include(Package.cmake)
