pidmc_component(temporal
  SOURCES annotator.cpp ctl.cpp debts.cpp fair_components.cpp fair_loop.cpp fixed_point_memo.cpp graph.cpp
          graph_builder.cpp lasso_polish.cpp loop_fairness.cpp ltl.cpp node_set.cpp note_layout.cpp
          temporal_phase.cpp ltl.cpp product.cpp thread_trace.cpp trace_judge.cpp transposer.cpp
          tuple_evaluator.cpp workbench.cpp worklist.cpp
  USES search)
