# The Debian package. Its libraries' dependencies are read from the binaries.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME aptcluster)
set(CPACK_PACKAGE_CONTACT "APTCluster maintainers")
set(CPACK_PACKAGE_DESCRIPTION
  "A ParaView plugin, the command aptcluster, and the C library that they are built on.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
math(EXPR next_minor "${ParaView_VERSION_MINOR} + 1")
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "paraview (>= ${ParaView_VERSION_MAJOR}.${ParaView_VERSION_MINOR})"
  "paraview (<< ${ParaView_VERSION_MAJOR}.${next_minor})"
  python3 python3-paraview python3-numpy python3-matplotlib openmpi-bin)
list(JOIN CPACK_DEBIAN_PACKAGE_DEPENDS ", " CPACK_DEBIAN_PACKAGE_DEPENDS)

# The only place where ParaView looks for plugins by itself is `plugins` beside its programs.
file(WRITE ${PROJECT_BINARY_DIR}/link_plugin.cmake "
  set(programs \${CPACK_TEMPORARY_DIRECTORY}/usr/${CMAKE_INSTALL_BINDIR})
  file(MAKE_DIRECTORY \${programs}/plugins)
  file(CREATE_LINK ../../${APTC_PLUGIN_FOLDER} \${programs}/plugins/APTCluster SYMBOLIC)")
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_BINARY_DIR}/link_plugin.cmake)

install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE
  ${PROJECT_SOURCE_DIR}/NOTICE ${PROJECT_SOURCE_DIR}/CITATION.cff ${PROJECT_SOURCE_DIR}/CHANGELOG.md
  DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/aptcluster)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/Data
  DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/aptcluster)
include(CPack)
