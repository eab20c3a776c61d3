pidmc_component(firing
  SOURCES binding_plan.cpp interpreter.cpp way_finder.cpp crossings.cpp order_check.cpp
          tree_expander.cpp locality.cpp move_table.cpp rewriting_expander.cpp
          unfold.cpp sample.cpp invariants.cpp layout.cpp packing.cpp enabling_tables.cpp packed_expander.cpp
          key_sampler.cpp key_planner.cpp machine_expander.cpp groups.cpp preserved.cpp state_space.cpp
  USES model pid machine)
