pidmc_component(model SOURCES source.cpp expression.cpp net.cpp analysis.cpp USES base)
