pidmc_component(base SOURCES invariant.cpp)
