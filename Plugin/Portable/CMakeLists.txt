# The target `portable` gathers the plugin in portable/APTCluster, and zips that into dist/.
set(folder ${PROJECT_BINARY_DIR}/portable/APTCluster)
set(staged ${PROJECT_BINARY_DIR}/portable/staged)
string(TOLOWER ${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR} platform)
set(APTC_DIST ${PROJECT_BINARY_DIR}/dist CACHE PATH "Where the zip of the portable plugin goes")
add_custom_target(portable VERBATIM
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${folder} ${staged}
  COMMAND ${CMAKE_COMMAND} --install ${PROJECT_BINARY_DIR} --component python --strip
    --prefix ${staged} > ${PROJECT_BINARY_DIR}/portable.log
  COMMAND ${CMAKE_COMMAND} -E rename ${staged}/${APTC_PYTHON_FOLDER} ${folder}
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${staged} ${folder}/aptcluster/command
          ${folder}/aptcluster/_reporting
    ${folder}/aptcluster/__main__.py
  COMMAND ${CMAKE_COMMAND} -E copy_directory aptcluster_portable ${folder}/aptcluster_portable
  COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}/aptcluster_portable/xml ${APTC_DIST}
  COMMAND ${CMAKE_COMMAND} -E copy ${APTC_PROXIES} ${folder}/aptcluster_portable/xml
  COMMAND ${CMAKE_COMMAND} -E copy APTClusterPortable.py README.txt ${PROJECT_SOURCE_DIR}/LICENSE
    ${folder}
  COMMAND ${CMAKE_COMMAND} -E chdir ${PROJECT_BINARY_DIR}/portable ${CMAKE_COMMAND} -E tar cf
    ${APTC_DIST}/APTCluster-${PROJECT_VERSION}-portable-${platform}.zip --format=zip APTCluster
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
add_dependencies(portable python)
