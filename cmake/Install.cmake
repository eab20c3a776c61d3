include(CMakePackageConfigHelpers)

set(examples_folder ${CMAKE_INSTALL_DATADIR}/pidmc/examples)
add_custom_command(OUTPUT pidmc.1 DEPENDS pidmc tools/install/manual.cmake
  COMMAND ${CMAKE_COMMAND} -DPIDMC=$<TARGET_FILE:pidmc> -DOUTPUT=pidmc.1 -DDOCS=${CMAKE_INSTALL_DOCDIR}
          -DEXAMPLES=${examples_folder} -P ${PROJECT_SOURCE_DIR}/tools/install/manual.cmake)
add_custom_target(manual ALL DEPENDS pidmc.1)

install(TARGETS pidmc)
install(TARGETS pidmc_library EXPORT pidmc)
if(TARGET pidmc_mpi)
  install(TARGETS pidmc_mpi DESTINATION ${CMAKE_INSTALL_LIBDIR}/pidmc)
endif()
install(DIRECTORY src/api/include/ TYPE INCLUDE)
install(DIRECTORY examples/ DESTINATION ${examples_folder})
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
install(FILES ${PROJECT_BINARY_DIR}/pidmc.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES tools/install/pidmc.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME pidmc)

write_basic_package_version_file(pidmcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(EXPORT pidmc NAMESPACE pidmc:: FILE pidmcConfig.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/pidmc)
install(FILES ${PROJECT_BINARY_DIR}/pidmcConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/pidmc)

set(CPACK_PACKAGE_CONTACT "The pidmc authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libz3-4)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS openmpi-bin)
include(CPack)
