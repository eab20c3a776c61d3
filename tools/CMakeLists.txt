find_package(CLI11 REQUIRED)

add_executable(pidmc
  pidmc/main.cpp pidmc/command_line.cpp pidmc/quantities.cpp pidmc/console.cpp pidmc/progress_line.cpp
  pidmc/launcher.cpp pidmc/search.cpp pidmc/info.cpp pidmc/dump.cpp pidmc/verify.cpp pidmc/report.cpp pidmc/lint.cpp
  pidmc/simulate.cpp pidmc/replay.cpp pidmc/convert.cpp pidmc/stopping.cpp pidmc/output_file.cpp)
set_target_properties(pidmc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(pidmc PRIVATE pidmc_output CLI11::CLI11 fmt::fmt ${CMAKE_DL_LIBS})
target_compile_definitions(pidmc PRIVATE PIDMC_VERSION="${PROJECT_VERSION}")
set_source_files_properties(pidmc/command_line.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O1)

# MPI is a plug-in that is loaded only under mpirun, so a plain start neither needs nor pays for it.
if(PIDMC_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(MPI_C_FOUND)
  add_library(pidmc_mpi MODULE mpi/mpi_cluster.cpp)
  set_target_properties(pidmc_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  target_include_directories(pidmc_mpi PRIVATE ${PROJECT_BINARY_DIR}/include/pidmc_search)
  target_compile_definitions(pidmc_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(pidmc_mpi PRIVATE MPI::MPI_C)
  add_dependencies(pidmc pidmc_mpi)
endif()

add_executable(pidmc_successors EXCLUDE_FROM_ALL benchmark/successors.cpp)
set_target_properties(pidmc_successors PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(pidmc_successors PRIVATE pidmc_run)
