pidmc_component(model
  SOURCES analysis.cpp domain.cpp duties.cpp expression.cpp garbage.cpp initial_state.cpp net.cpp evaluator.cpp
          source.cpp state.cpp value_text.cpp values.cpp
  USES base)
