pidmc_component(passes
  SOURCES cycles.cpp effects.cpp liveness.cpp loop_order.cpp private_steps.cpp ranges.cpp
  USES model)
