pidmc_component(temporal SOURCES node_set.cpp graph.cpp graph_builder.cpp ctl.cpp ltl.cpp lasso_polish.cpp
                           fixed_point_memo.cpp temporal_phase.cpp USES search)
