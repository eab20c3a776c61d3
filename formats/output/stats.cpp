#include "output/stats.hpp"

#include <fmt/core.h>

#include <array>

#include "output/result_text.hpp"
#include "output/units.hpp"

namespace pidmc {
namespace {

struct NamedTier {
  const char* name;
  storage::TierCounts counts;
};

std::array<NamedTier, 4> tiersOf(const storage::VisitedCounts& visited) {
  return {{{"table", visited.table},
           {"filter", visited.filter},
           {"log", visited.log},
           {"rocksdb", visited.index}}};
}

}  // namespace

void printStats(std::ostream& out, const RunStats& stats) {
  const storage::VisitedCounts& visited = stats.visited;
  out << "\nkeys settled by\n";
  for (const auto& [name, counts] : tiersOf(visited))
    out << fmt::format("  {:<10}{:>18} known{:>18} new\n", name, grouped(counts.known),
                       grouped(counts.fresh));
  printFact(out, "settlings",
            fmt::format("{}, which scanned {} of the log", grouped(visited.settlings),
                        counted(visited.scannedStates, "state")));
  printFact(out, "rocksdb",
            fmt::format("{} taken in, {}", counted(visited.upkeep.runs, "sorted run"),
                        counted(visited.upkeep.merges, "merge")));
  printFact(out, "stalls",
            fmt::format("{} for room in memory, {} for a merge", grouped(visited.stallsForRoom),
                        grouped(visited.upkeep.stalls)));
  printFact(out, "commits", grouped(stats.commits));
  out << "seconds by phase\n";
  for (const auto& [phase, seconds] : stats.phases) out << fmt::format("  {:<18}{:>10.3f}\n", phase, seconds);
}

void writeStatsFields(JsonWriter& json, const RunStats& stats) {
  const storage::VisitedCounts& visited = stats.visited;
  json.key("settled_by").object([&] {
    for (const NamedTier& tier : tiersOf(visited)) {
      json.key(tier.name).object([&] {
        json.field("known", tier.counts.known);
        json.field("new", tier.counts.fresh);
      });
    }
  });
  json.field("settlings", visited.settlings);
  json.field("scanned_states", visited.scannedStates);
  json.field("sorted_runs", visited.upkeep.runs);
  json.field("merges", visited.upkeep.merges);
  json.field("stalls_for_room", visited.stallsForRoom);
  json.field("stalls_for_merge", visited.upkeep.stalls);
  json.field("commits", stats.commits);
  json.key("seconds").object([&] {
    for (const PhaseTime& time : stats.phases) json.field(time.phase, time.seconds);
  });
}

}  // namespace pidmc
