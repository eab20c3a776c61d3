pidmc_component(decide
  SOURCES best_first.cpp chooser.cpp counter_cursor.cpp error_search.cpp goal_table.cpp guided_walk.cpp
          invariants.cpp key_cursor.cpp lasso_search.cpp local_ctl.cpp method.cpp ordered_search.cpp
          questioning.cpp round.cpp shorten.cpp simplifier.cpp solver.cpp solver_process.cpp
          state_equation.cpp state_table.cpp stubborn_search.cpp subject.cpp trace_desk.cpp traps.cpp view.cpp
          walk.cpp walker.cpp
  USES structure temporal)

find_path(Z3_INCLUDE_DIR z3.h PATH_SUFFIXES z3)
find_library(Z3_LIBRARY z3)
if(Z3_INCLUDE_DIR AND Z3_LIBRARY)
  add_executable(pidmc_solver z3_server.cpp)
  set_target_properties(pidmc_solver PROPERTIES OUTPUT_NAME pidmc-solver RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                                INSTALL_RPATH_USE_LINK_PATH ON)
  target_include_directories(pidmc_solver PRIVATE $<TARGET_PROPERTY:pidmc_decide,INTERFACE_INCLUDE_DIRECTORIES>)
  target_include_directories(pidmc_solver SYSTEM PRIVATE ${Z3_INCLUDE_DIR})
  target_link_libraries(pidmc_solver PRIVATE ${Z3_LIBRARY})
  # A sanitizer's shadow memory would not fit under its limit.
  target_compile_options(pidmc_solver PRIVATE -fno-sanitize=all)
  target_link_options(pidmc_solver PRIVATE -fno-sanitize=all)
  add_dependencies(pidmc_decide pidmc_solver)
else()
  message(WARNING "Z3 was not found, so decide will have no solver")
endif()

# Lets a target that is built in another folder find the solver.
function(pidmc_link_solver_beside target)
  if(TARGET pidmc_solver)
    add_custom_command(TARGET ${target} POST_BUILD COMMAND ${CMAKE_COMMAND} -E copy_if_different
                       $<TARGET_FILE:pidmc_solver> $<TARGET_FILE_DIR:${target}>)
    set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS $<TARGET_FILE:pidmc_solver>)
  endif()
endfunction()
