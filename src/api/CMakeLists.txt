# The public library. It is shared and holds all components, so its users need none of their dependencies' headers.
# Debian's asmjit cannot go into a shared object, so the library has its own native_code.cpp, built without it.
add_library(pidmc_library SHARED model.cpp run.cpp keys.cpp value_reader.cpp ../machine/native_code.cpp)
set_target_properties(pidmc_library PROPERTIES OUTPUT_NAME pidmc EXPORT_NAME pidmc VERSION ${PROJECT_VERSION} SOVERSION 1)
add_library(pidmc::pidmc ALIAS pidmc_library)
target_include_directories(pidmc_library PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(pidmc_library PUBLIC cxx_std_20)
target_link_libraries(pidmc_library PRIVATE pidmc_run fmt::fmt)
target_link_options(pidmc_library PRIVATE -Wl,--exclude-libs,ALL)
pidmc_link_solver_beside(pidmc_library)
