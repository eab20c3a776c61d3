pidmc_component(checkers
  SOURCES checker.cpp
  USES logic)
