pidmc_component(base SOURCES child_process.cpp invariant.cpp companions.cpp PRIVATE ${CMAKE_DL_LIBS})
file(RELATIVE_PATH companion_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/pidmc)
target_compile_definitions(pidmc_base PRIVATE PIDMC_COMPANION_FOLDER="${companion_folder}")
