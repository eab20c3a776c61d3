#include "output/stats.hpp"

#include <fmt/core.h>

#include "output/result_text.hpp"
#include "output/units.hpp"

namespace pidmc {
namespace {

double serialShare(const RunStats& stats) {
  double all = 0, alone = 0;
  for (const PhaseTime& time : stats.phases) {
    all += time.seconds;
    alone += time.secondsAlone;
  }
  return all > 0 ? alone / all : 1;
}

}  // namespace

void printStats(std::ostream& out, const RunStats& stats) {
  const storage::VisitedCounts& visited = stats.visited;
  out << "\nkeys settled by\n";
  for (const auto& [name, counts] : stats.tiers())
    out << fmt::format("  {:<10}{:>18} known{:>18} new\n", name, grouped(counts.known),
                       grouped(counts.fresh));
  printFact(out, "settlings",
            fmt::format("{} after {}, which scanned {} of the log", grouped(visited.settlings),
                        counted(visited.spills, "spill"), counted(visited.scannedStates, "state")));
  printFact(out, "rocksdb",
            fmt::format("{} taken in, {}", counted(visited.upkeep.runs, "sorted run"),
                        counted(visited.upkeep.merges, "merge")));
  printFact(out, "stalls",
            fmt::format("{} for room in memory, {} for a merge", grouped(visited.stallsForRoom),
                        grouped(visited.upkeep.merges)));
  printFact(out, "commits", grouped(stats.commits));
  printFact(out, "serial",
            fmt::format("{:.1f}% of the time, one thread worked alone", 100 * serialShare(stats)));
  out << "seconds by phase           all     alone\n";
  for (const auto& [phase, seconds, alone] : stats.phases)
    out << fmt::format("  {:<18}{:>10.3f}{:>10.3f}\n", phase, seconds, alone);
}

void writeStatsFields(JsonWriter& json, const RunStats& stats) {
  const storage::VisitedCounts& visited = stats.visited;
  json.key("settled_by").object([&] {
    for (const auto& tier : stats.tiers()) {
      json.key(tier.first).object([&] {
        json.field("known", tier.second.known);
        json.field("new", tier.second.fresh);
      });
    }
  });
  json.field("settlings", visited.settlings);
  json.field("spills", visited.spills);
  json.field("scanned_states", visited.scannedStates);
  json.field("sorted_runs", visited.upkeep.runs);
  json.field("merges", visited.upkeep.merges);
  json.field("stalls_for_room", visited.stallsForRoom);
  json.field("stalls_for_merge", visited.upkeep.merges);
  json.field("commits", stats.commits);
  json.key("seconds").object([&] {
    for (const PhaseTime& time : stats.phases) json.field(time.phase, time.seconds);
  });
  json.key("seconds_alone").object([&] {
    for (const PhaseTime& time : stats.phases) json.field(time.phase, time.secondsAlone);
  });
  json.field("serial_share", serialShare(stats));
}

}  // namespace pidmc
