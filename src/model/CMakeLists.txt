pidmc_component(model
  SOURCES source.cpp domain.cpp expression.cpp net.cpp analysis.cpp values.cpp value_text.cpp state.cpp
          initial_state.cpp observer.cpp garbage.cpp duties.cpp cycles.cpp
  USES base)
