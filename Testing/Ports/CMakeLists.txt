# It calls the very library that the wheel and the zip carry.
add_executable(ports_labels labels.c)
target_include_directories(ports_labels PRIVATE ${PROJECT_SOURCE_DIR}/Core/include
  ${PROJECT_SOURCE_DIR}/Voronoi)
target_link_directories(ports_labels PRIVATE $<TARGET_FILE_DIR:aptbundle>)
target_link_libraries(ports_labels PRIVATE -l:$<TARGET_FILE_NAME:aptbundle>)
add_dependencies(ports_labels aptbundle)
set_target_properties(ports_labels PROPERTIES BUILD_RPATH $<TARGET_FILE_DIR:aptbundle>
  RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
