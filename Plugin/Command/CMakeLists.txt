# The command is laid out in the build tree as it is installed, and knows only relative paths.
file(RELATIVE_PATH python_from_bin /${CMAKE_INSTALL_BINDIR} /${APTC_PYTHON_FOLDER})
file(RELATIVE_PATH plugin_from_bin /${CMAKE_INSTALL_BINDIR} /${APTC_PLUGIN_FOLDER})

set(command ${PROJECT_BINARY_DIR}/${CMAKE_INSTALL_BINDIR}/aptcluster)
configure_file(aptcluster.in ${command} @ONLY)
install(PROGRAMS ${command} DESTINATION ${CMAKE_INSTALL_BINDIR})
