# A proxy's XML takes in the shared properties by name, as @Solutes@.
file(GLOB shared_properties CONFIGURE_DEPENDS Properties/*.xml)
foreach(path ${shared_properties})
  get_filename_component(name ${path} NAME_WE)
  file(READ ${path} ${name})
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${shared_properties})

file(GLOB proxies CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/Proxies Proxies/*.xml)
foreach(name ${proxies})
  configure_file(Proxies/${name} ${name} @ONLY)
endforeach()
list(TRANSFORM proxies PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)

paraview_add_plugin(APTCluster
  REQUIRED_ON_CLIENT REQUIRED_ON_SERVER
  VERSION ${PROJECT_VERSION}
  MODULES APTClusterFilters
  MODULE_FILES ${CMAKE_CURRENT_SOURCE_DIR}/Module/vtk.module
  MODULE_ARGS INSTALL_HEADERS OFF
  SERVER_MANAGER_XML ${proxies})
target_link_options(APTCluster PRIVATE LINKER:--exclude-libs,libvoro++.a)
set_property(TARGET APTCluster APPEND PROPERTY INSTALL_RPATH $ORIGIN/../../..)
