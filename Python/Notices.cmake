# Installs, in the package, the licences of the libraries that its own library holds. The texts are
# those of Debian's packages, on which releases are built; elsewhere NOTICE stands alone.
set(notices ${package}/licences)
install(FILES ${PROJECT_SOURCE_DIR}/NOTICE ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION ${notices}
  COMPONENT python)

function(add_notice name debian_package)
  set(copyright /usr/share/doc/${debian_package}/copyright)
  if(NOT EXISTS ${copyright})
    return()
  endif()
  execute_process(OUTPUT_VARIABLE source ERROR_QUIET
    COMMAND dpkg-query -W -f "\${source:Package} \${source:Upstream-Version}" ${debian_package})
  file(READ ${copyright} text)
  set(notice ${CMAKE_CURRENT_BINARY_DIR}/licences/${name}.txt)
  file(WRITE ${notice} "From Debian's source package ${source}.\n\n${text}")
  install(FILES ${notice} DESTINATION ${notices} COMPONENT python)
endfunction()

add_notice(Voro++ voro++-dev)
add_notice(GSL libgsl-dev)
add_notice(GCC libgomp1)
if(APTC_HDF5)
  add_notice(HDF5 libhdf5-dev)
  add_notice(libaec libaec-dev)
endif()
if(MINGW)
  add_notice(MinGW-w64 mingw-w64-common)
endif()
