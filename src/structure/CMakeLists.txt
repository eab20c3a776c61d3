pidmc_component(structure
  SOURCES condition.cpp counter_net.cpp vague_values.cpp skeleton.cpp translation.cpp flows.cpp facts.cpp
          shrink.cpp token_game.cpp closure.cpp stubborn.cpp local_steps.cpp reduction_plan.cpp
          reduced_expander.cpp
  USES logic)
