# The target `portable` gathers the plugin in portable/APTCluster, and zips that into dist/.
set(folder ${PROJECT_BINARY_DIR}/portable/APTCluster)
set(staged ${PROJECT_BINARY_DIR}/portable/staged)
string(TOLOWER ${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR} platform)
set(APTC_DIST ${PROJECT_BINARY_DIR}/dist CACHE PATH "Where the zip of the portable plugin goes")
set(APTC_PORTABLE_WHEEL "" CACHE FILEPATH "A wheel whose package goes into the zip, if not this build's")
if(APTC_PORTABLE_WHEEL)
  string(REGEX REPLACE ".*-(.*)\\.whl$" "\\1" platform ${APTC_PORTABLE_WHEEL})
  set(stage -E chdir ${staged}/${APTC_PYTHON_FOLDER} ${CMAKE_COMMAND} -E tar xf ${APTC_PORTABLE_WHEEL})
else()
  set(stage --install ${PROJECT_BINARY_DIR} --component python --strip --prefix ${staged})
endif()
set(zip ${APTC_DIST}/APTCluster-${PROJECT_VERSION}-portable-${platform}.zip)
set(APTC_PORTABLE_ZIP ${zip} PARENT_SCOPE)
add_custom_target(portable VERBATIM COMMENT "Packing the portable plugin"
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${folder} ${staged}
  COMMAND ${CMAKE_COMMAND} -E make_directory ${folder} ${staged}/${APTC_PYTHON_FOLDER}
  COMMAND ${CMAKE_COMMAND} ${stage} > ${PROJECT_BINARY_DIR}/portable.log
  COMMAND ${CMAKE_COMMAND} -E rename ${staged}/${APTC_PYTHON_FOLDER}/aptcluster ${folder}/aptcluster
  COMMAND ${CMAKE_COMMAND} -E rm -rf ${staged} ${folder}/aptcluster/command
    ${folder}/aptcluster/_reporting ${folder}/aptcluster/__main__.py
  COMMAND ${CMAKE_COMMAND} -E copy_directory aptcluster_portable ${folder}/aptcluster_portable
  COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}/aptcluster_portable/xml ${APTC_DIST}
  COMMAND ${CMAKE_COMMAND} -E copy ${APTC_PROXIES} ${folder}/aptcluster_portable/xml
  COMMAND ${CMAKE_COMMAND} -E copy APTClusterPortable.py README.txt ${PROJECT_SOURCE_DIR}/LICENSE
    ${PROJECT_SOURCE_DIR}/NOTICE ${folder}
  COMMAND ${CMAKE_COMMAND} -E chdir ${PROJECT_BINARY_DIR}/portable ${CMAKE_COMMAND} -E tar cf
    ${zip} --format=zip APTCluster
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
add_dependencies(portable python)
