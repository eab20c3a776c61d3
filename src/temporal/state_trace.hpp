#pragma once

#include "search/active_run.hpp"
#include "search/stored_states.hpp"
#include "search/trace_writer.hpp"
#include "temporal/paths.hpp"

namespace pidmc {

/// Turns a path through the graph's states into a real run, and saves that for the property in `slot`.
inline SavedTrace saveStateTrace(ActiveRun& run, size_t slot, const StoredStates& states,
                                 const GraphPath& path, storage::PagePool& pool) {
  TraceWriter writer(run.space, run.directory, run.record, slot, pool, run.supervisor.interrupt());
  KeyFinder finder(states);
  for (uint64_t step = 0;; ++step) {
    run.supervisor.interrupt().check();
    if (step == path.loopStart) writer.startLoop();
    if (step == path.steps()) return writer.save();
    const uint64_t transition = path.transitions[step];
    writer.stepTo(finder.keyOf(path.nodes[step + 1]), transition == GraphPath::kAnyTransition
                                                          ? std::nullopt
                                                          : std::optional<uint32_t>(transition));
  }
}

}  // namespace pidmc
