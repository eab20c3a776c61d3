pidmc_component(logic SOURCES state_formula.cpp compiled_formula.cpp atoms.cpp automaton.cpp lasso_semantics.cpp
                        examinations.cpp soundness.cpp USES firing)
