pidmc_component(structure
  SOURCES closure.cpp condition.cpp counter_net.cpp facts.cpp flows.cpp edge_choosers.cpp
          reduction_plan.cpp shrink.cpp skeleton.cpp stubborn.cpp token_game.cpp translation.cpp
          vague_values.cpp
  USES checkers)
