# A proxy's XML takes in the shared properties by name, as @Solutes@.
file(GLOB shared_properties CONFIGURE_DEPENDS Properties/*.xml)
foreach(path ${shared_properties})
  get_filename_component(name ${path} NAME_WE)
  file(READ ${path} text)
  string(CONFIGURE "${text}" ${name} @ONLY)
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${shared_properties})

file(GLOB proxies CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/Proxies Proxies/*.xml)
foreach(name ${proxies})
  configure_file(Proxies/${name} ${name} @ONLY)
endforeach()
list(TRANSFORM proxies PREPEND ${CMAKE_CURRENT_BINARY_DIR}/)

if(PARAVIEW_USE_QT)
  set(client_classes pqAPTCharts pqAPTFirstLook pqAPTPanel)
  find_library(XCB_LIBRARY xcb)
  find_path(XCB_INCLUDE_DIR xcb/xcb.h)
  if(XCB_LIBRARY AND XCB_INCLUDE_DIR AND NOT APPLE)
    list(APPEND client_classes pqAPTAbortButton)
    set(client_libraries ${XCB_LIBRARY})
  endif()
  foreach(class ${client_classes})
    paraview_plugin_add_auto_start(CLASS_NAME ${class} STARTUP onStartup SHUTDOWN onShutdown
      INTERFACES interfaces SOURCES sources)
    list(APPEND client_interfaces ${interfaces})
    list(APPEND client_sources ${sources} Client/${class}.cxx Client/${class}.h)
  endforeach()
endif()

paraview_add_plugin(APTCluster
  REQUIRED_ON_CLIENT REQUIRED_ON_SERVER
  VERSION ${PROJECT_VERSION}
  MODULES APTClusterFilters
  MODULE_FILES ${CMAKE_CURRENT_SOURCE_DIR}/Module/vtk.module
  MODULE_ARGS INSTALL_HEADERS OFF
  UI_INTERFACES ${client_interfaces}
  SOURCES ${client_sources}
  SERVER_MANAGER_XML ${proxies})
# Compiled apart, the generated wrappers spend nearly all their time on VTK's headers.
set_target_properties(APTClusterFiltersCS PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(client_sources)
  target_include_directories(APTCluster PRIVATE Client Module)
  target_link_libraries(APTCluster PRIVATE ParaView::pqWidgets ${client_libraries})
endif()
target_link_options(APTCluster PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,libvoro++.a>)
set_property(TARGET APTCluster APPEND PROPERTY INSTALL_RPATH $ORIGIN/../../..)
