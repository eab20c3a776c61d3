find_package(cereal REQUIRED)

pidmc_component(search
  SOURCES tally.cpp record.cpp serialisation.cpp host.cpp resources.cpp supervisor.cpp disk_watch.cpp
          cluster.cpp exchange.cpp property_checker.cpp worker.cpp committer.cpp growth.cpp rounds.cpp
          layered_search.cpp stored_states.cpp reshard.cpp migration.cpp milestones.cpp trace.cpp predecessor_search.cpp path_finder.cpp
          trace_builder.cpp pump.cpp edge_resolver.cpp
  USES logic storage
  PRIVATE $<BUILD_INTERFACE:cereal::cereal> Threads::Threads)
