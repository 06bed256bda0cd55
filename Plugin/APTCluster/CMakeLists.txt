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
  SERVER_MANAGER_XML ${APTC_PROXIES})
# Compiled apart, the generated wrappers spend nearly all their time on VTK's headers.
set_target_properties(APTClusterFiltersCS PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(client_sources)
  target_include_directories(APTCluster PRIVATE Client Module)
  target_link_libraries(APTCluster PRIVATE ParaView::pqWidgets ${client_libraries})
endif()
target_link_options(APTCluster PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,libvoro++.a>)
set_property(TARGET APTCluster APPEND PROPERTY INSTALL_RPATH $ORIGIN/../../..)
