pidmc_component(temporal
  SOURCES annotator.cpp ctl.cpp fair_components.cpp fair_loop.cpp fixed_point_memo.cpp graph.cpp
          graph_builder.cpp lasso_polish.cpp loop_fairness.cpp ltl.cpp ltl.cpp node_set.cpp note_layout.cpp
          obligations.cpp product.cpp temporal_phase.cpp thread_trace.cpp trace_judge.cpp transposer.cpp
          tuple_evaluator.cpp workbench.cpp worklist.cpp
  USES search)
