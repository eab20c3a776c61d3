pidmc_component(temporal
  SOURCES node_set.cpp workbench.cpp worklist.cpp graph.cpp graph_builder.cpp transposer.cpp ctl.cpp ltl.cpp lasso_polish.cpp fixed_point_memo.cpp
          canonical_names.cpp note_layout.cpp tuple_evaluator.cpp annotator.cpp debts.cpp thread_product.cpp
          fair_components.cpp fair_loop.cpp thread_trace.cpp thread_ltl.cpp loop_fairness.cpp trace_judge.cpp
          temporal_phase.cpp
  USES search)
