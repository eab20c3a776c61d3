pidmc_component(temporal SOURCES node_set.cpp graph.cpp graph_builder.cpp ctl.cpp ltl.cpp temporal_phase.cpp USES search)
