find_package(GTest REQUIRED)
include(GoogleTest)

set(PIDMC_PUBLIC_NETS "${PROJECT_SOURCE_DIR}/../shared/nets" CACHE PATH
    "Folder of public nets; the tests that need it are skipped when it is missing")

# pidmc_test(NAME SOURCES ... USES ...): one GoogleTest program, its tests labelled NAME.
function(pidmc_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;USES" ${ARGN})
  add_executable(${name}_test ${ARG_SOURCES})
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_options(${name}_test PRIVATE -O0)
  target_compile_definitions(${name}_test PRIVATE PIDMC_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                  PIDMC_PUBLIC_NETS="${PIDMC_PUBLIC_NETS}")
  list(TRANSFORM ARG_USES PREPEND pidmc_)
  target_link_libraries(${name}_test PRIVATE ${ARG_USES} fmt::fmt GTest::gmock GTest::gtest_main)
  pidmc_link_solver_beside(${name}_test)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${name} TIMEOUT 600 ENVIRONMENT PIDMC_CHECK_INVARIANTS=1)
endfunction()

add_subdirectory(formats)
add_subdirectory(fuzz)

# Apart from the tests, which then need no new compiling for another RocksDB.
add_library(faulty_disk STATIC support/faulty_disk.cpp)
target_include_directories(faulty_disk PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(faulty_disk PRIVATE pidmc_storage RocksDB::rocksdb)

add_library(pidmc_pretend MODULE support/pretend.cpp)
set_target_properties(pidmc_pretend PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(pidmc_pretend PRIVATE ${CMAKE_DL_LIBS})

pidmc_test(core
  SOURCES support/reference.cpp support/reference_logic.cpp support/reference_trees.cpp
          support/reference_data.cpp support/reference_programs.cpp
          support/random_models.cpp support/random_programs.cpp support/runs.cpp support/thread_system.cpp
          pid/program_keys_test.cpp search/programs_test.cpp
          pid/keys_test.cpp firing/move_memory_test.cpp logic/automaton_test.cpp logic/compiled_formula_test.cpp
          search/search_test.cpp search/host_test.cpp storage/containers_test.cpp storage/claim_test.cpp
          storage/durability_test.cpp storage/free_space_test.cpp temporal/temporal_test.cpp
          temporal/lasso_test.cpp temporal/soundness_test.cpp temporal/memo_test.cpp temporal/threads_test.cpp
          firing/machine_test.cpp firing/labelled_edges_test.cpp passes/passes_test.cpp firing/groups_test.cpp search/preserved_test.cpp storage/tiers_test.cpp
          storage/log_map_test.cpp search/phase_times_test.cpp temporal/fixed_points_test.cpp
          support/random_nets.cpp decide/structure_test.cpp decide/methods_test.cpp
  USES run)
target_link_libraries(core_test PRIVATE faulty_disk)

add_subdirectory(tools)
