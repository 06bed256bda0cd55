# The command is laid out in the build tree as it is installed, and knows only relative paths.
set(python_folder ${CMAKE_INSTALL_DATADIR}/aptcluster/python)
file(RELATIVE_PATH python_from_bin /${CMAKE_INSTALL_BINDIR} /${python_folder})
file(RELATIVE_PATH plugin_from_bin /${CMAKE_INSTALL_BINDIR} /${APTC_PLUGIN_FOLDER})

set(command ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_BINDIR}/aptcluster)
configure_file(aptcluster.in ${command} @ONLY)
install(PROGRAMS ${command} DESTINATION ${CMAKE_INSTALL_BINDIR})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  aptcluster/*.py aptcluster/*.css)
set(copies)
foreach(source ${sources})
  set(copy ${PROJECT_BINARY_DIR}/${python_folder}/${source})
  add_custom_command(OUTPUT ${copy} DEPENDS ${source} VERBATIM COMMENT "Copying ${source}"
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${copy})
  list(APPEND copies ${copy})
  get_filename_component(folder ${source} DIRECTORY)
  install(FILES ${source} DESTINATION ${python_folder}/${folder})
endforeach()
add_custom_target(command ALL DEPENDS ${copies})
