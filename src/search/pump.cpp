#include "search/pump.hpp"

#include <cmath>

#include "logic/soundness.hpp"
#include "search/committer.hpp"
#include "search/path_finder.hpp"
#include "search/serialisation.hpp"
#include "search/trace_writer.hpp"

namespace pidmc {
namespace {

/// Fewer states are not worth a checkpoint.
constexpr uint64_t kFewestStates = 64;

size_t boundedSlot(const Net& net) {
  const auto isBounded = [](const Property& property) { return property.restsOn(Property::Basis::Pump); };
  return static_cast<size_t>(std::find_if(net.properties.begin(), net.properties.end(), isBounded) -
                             net.properties.begin());
}

/// Compares each state of the path with all before it, as far as that costs about as much as the search has.
void savePumpOn(PathFinder& finder, ActiveRun& run, size_t slot) {
  const auto longest = static_cast<size_t>(500 + 4 * std::sqrt(static_cast<double>(run.record.states())));
  Keys keys{run.space.initialKey(run.supervisor.interrupt())};
  auto decoder = run.space.engine();
  finder.forEachKey(0, [&](KeyView key) {
    keys.emplace_back(key.begin(), key.end());
    decoder->load(keys.back());
    const State later = decoder->state();
    for (size_t start = keys.size() - 1; start-- > 0;) {
      decoder->load(keys[start]);
      if (!strictlyCovers(later, decoder->state())) continue;
      decoder.reset();  // The writer has its own, and the cap allows for one.
      TraceWriter writer(run.space, run.directory, run.record, slot, finder.pool(),
                         run.supervisor.interrupt());
      for (size_t step = 1; step < keys.size(); ++step) {
        if (step - 1 == start) writer.startLoop();
        writer.stepTo(keys[step]);
      }
      run.record.properties[slot].trace = writer.save();
      run.record.findings.evidence[slot].witness = {keys.size() - 1, keys.back()};
      return false;
    }
    return keys.size() < longest;
  });
}

}  // namespace

bool isWorthAPumpSearch(const Net& net, const Findings& findings, uint64_t states) {
  const size_t slot = boundedSlot(net);
  return slot < net.properties.size() && !findings.evidence[slot].witness &&
         findings.evidence[slot].fullest && states >= kFewestStates;
}

bool lookForPump(ActiveRun& run) {
  RunRecord& record = run.record;
  const size_t slot = boundedSlot(run.space.net());
  run.supervisor.setPhase("looking for a pump");
  // Which path is taken decides whether a pump is found now, so it must not depend on timing.
  PathFinder finder(run, {record.findings.evidence[slot].fullest.value()}, PathFinder::Choice::Smallest);
  if (!finder.walkBack()) return false;
  const bool completed = completes([&] {
    if (run.cluster.isLeader()) savePumpOn(finder, run, slot);
  });
  if (run.cluster.any(!completed)) return false;
  record.findings = fromBytes<Findings>(run.cluster.broadcastFromLeader(toBytes(record.findings)));
  record.findings.evidence[slot].fullest.reset();
  record.pumpSearchDue = false;
  Committer(run).commit();
  return true;
}

}  // namespace pidmc
