#include "search/trace_builder.hpp"

#include "search/committer.hpp"
#include "search/path_finder.hpp"
#include "search/trace_writer.hpp"

namespace pidmc {

bool buildTraces(ActiveRun& run) {
  RunRecord& record = run.record;
  std::vector<std::pair<size_t, std::optional<SavedTrace>*>> slots;
  std::vector<Witness> ends;
  for (size_t slot = 0; slot < record.properties.size(); ++slot) {
    const std::optional<Witness>& witness = record.findings.evidence[slot].witness;
    // A pump's trace is made when it is found.
    if (!witness || record.properties[slot].trace ||
        run.space.net().properties[slot].restsOn(Property::Basis::Pump))
      continue;
    slots.emplace_back(slot, &record.properties[slot].trace);
    ends.push_back(*witness);
  }
  if (record.findings.error && !record.errorTrace) {
    slots.emplace_back(record.properties.size(), &record.errorTrace);
    ends.push_back(record.findings.error->state);
  }
  if (ends.empty()) return true;

  run.supervisor.setPhase("tracing");
  PathFinder finder(run, ends, PathFinder::Choice::Any);
  if (!finder.walkBack()) return false;
  const bool completed = completes([&] {
    for (size_t path = 0; run.cluster.isLeader() && path < slots.size(); ++path) {
      TraceWriter writer(run.space, run.directory, record, slots[path].first, finder.pool(),
                         run.supervisor.interrupt());
      finder.forEachKey(path, [&](KeyView key) {
        writer.stepTo(key);
        return true;
      });
      const std::vector<Property>& properties = run.space.net().properties;
      if (slots[path].first < properties.size() && properties[slots[path].first].isAssertions())
        writer.failAssertion();
      *slots[path].second = writer.save();
    }
  });
  if (run.cluster.any(!completed)) {
    finder.checkpoint();
    return false;
  }
  record.paths = {};
  Committer(run).commit();
  return true;
}

}  // namespace pidmc
