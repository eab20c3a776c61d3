find_package(cereal REQUIRED)

pidmc_component(search
  SOURCES cluster.cpp committer.cpp disk_watch.cpp edge_resolver.cpp exchange.cpp growth.cpp host.cpp
          layered_search.cpp migration.cpp milestones.cpp path_finder.cpp predecessor_search.cpp pump.cpp
          record.cpp reshard.cpp resources.cpp rounds.cpp serialisation.cpp stored_states.cpp supervisor.cpp
          tally.cpp trace_builder.cpp trace_writer.cpp worker.cpp
  USES checkers storage
  PRIVATE $<BUILD_INTERFACE:cereal::cereal> Threads::Threads)
