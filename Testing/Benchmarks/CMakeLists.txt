# The peers that have no Python interface. `./build.sh bench` builds them.
find_package(OpenMP REQUIRED COMPONENTS CXX)
add_executable(peers EXCLUDE_FROM_ALL peers.cxx)
target_link_libraries(peers PRIVATE voro++ OpenMP::OpenMP_CXX)
set_target_properties(peers PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
