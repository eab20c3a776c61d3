pidmc_component(firing
  SOURCES binding_plan.cpp concrete_run.cpp crossings.cpp enabling_tables.cpp groups.cpp interpreter.cpp
          invariants.cpp key_planner.cpp key_sampler.cpp layout.cpp locality.cpp machine_engine.cpp
          order_check.cpp packed_engine.cpp packing.cpp path_enumerator.cpp sample.cpp state_space.cpp
          tree_engine.cpp unfold.cpp
  USES model pid machine)
