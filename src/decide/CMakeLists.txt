pidmc_component(decide
  SOURCES view.cpp subject.cpp counter_cursor.cpp key_cursor.cpp state_table.cpp chooser.cpp shorten.cpp
          trace_desk.cpp simplifier.cpp board.cpp method.cpp round.cpp walker.cpp walk.cpp guided_walk.cpp
          ordered_search.cpp best_first.cpp stubborn_search.cpp lasso_search.cpp local_ctl.cpp solver.cpp child_process.cpp z3_server.cpp
          questioning.cpp invariants.cpp state_equation.cpp traps.cpp error_search.cpp
  USES structure temporal
  PRIVATE ${CMAKE_DL_LIBS})

# Only the header is needed: the library is loaded by a run that has a use for it.
find_path(Z3_INCLUDE_DIR z3.h PATH_SUFFIXES z3)
if(Z3_INCLUDE_DIR)
  target_include_directories(pidmc_decide SYSTEM PRIVATE ${Z3_INCLUDE_DIR})
else()
  message(STATUS "z3.h was not found, so decide will have no solver")
endif()
