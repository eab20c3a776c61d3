pidmc_component(model
  SOURCES analysis.cpp domain.cpp evaluator.cpp expression.cpp fairness_constraints.cpp garbage.cpp
          initial_state.cpp net.cpp source.cpp state.cpp value_text.cpp values.cpp
  USES base)
