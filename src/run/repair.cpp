#include "run/repair.hpp"

#include <fmt/format.h>

#include "search/milestones.hpp"
#include "search/trace_writer.hpp"
#include "storage/share_health.hpp"
#include "storage/visited_index.hpp"
#include "temporal/graph.hpp"

namespace pidmc {
namespace {

using storage::DamagedFile;

/// A run that has work to do reads its files only if that is quick, and at most for this part of its time
/// limit. Otherwise it sees just whether they are all there, and finds other damage when it meets it.
constexpr uint64_t kLongestLogRead = uint64_t{16} << 20;
constexpr int kTimeLimitToLook = 20;

class Repair {
 public:
  explicit Repair(ActiveRun& run)
      : run_(run), record_(run.record), shares_(static_cast<uint32_t>(record_.shares.size())) {
    if (storage::exists(run.directory.damagePath()))
      met_ = storage::readWholeFile(run.directory.damagePath());
    if (run.cluster.any(!met_.empty()) || record_.finished) return;
    const auto isLong = [](const ShareRecord& share) { return share.end.bytes > kLongestLogRead; };
    if (std::ranges::any_of(record_.shares, isLong)) {
      deadline_ = Clock::time_point::min();
    } else if (const std::optional<Clock::duration> left = run.supervisor.timeLeft()) {
      deadline_ = Clock::now() + *left / kTimeLimitToLook;
    }
  }

  std::vector<std::string> perform() {
    run_.supervisor.setPhase("checking files");
    std::vector<uint64_t> soundBytes(shares_, UINT64_MAX);
    std::map<uint32_t, storage::ShareHealth> mine;
    for (uint32_t share = run_.cluster.rank(); share < shares_; share += run_.cluster.size()) {
      // A missing share is most likely on another host.
      if (!storage::exists(pathOf(share))) continue;
      completes([&] { mine[share].examineLog(pathOf(share), record_.seedOf(share), endOf(share), poll_); });
      soundBytes[share] = mine[share].soundBytes;
      if (mine[share].logFault) lines_.push_back(mine[share].logFault->finding());
    }
    if (const std::vector<std::string> faults = pooledLines(); !faults.empty()) {
      goBackWithin(record_, run_.space.net(), leastOf(soundBytes));
      if (run_.cluster.isLeader())
        lines_.push_back(fmt::format("{}. The run goes back to layer {}, with {} states",
                                     fmt::join(faults, "; "), record_.layer, record_.states()));
    }
    if (run_.cluster.isLeader()) repairGraphAndTraces();
    if (run_.cluster.size() > 1 && run_.cluster.any(!lines_.empty()))
      record_ = fromBytes<RunRecord>(run_.cluster.broadcastFromLeader(toBytes(record_)));
    for (auto& [share, health] : mine) repairIndex(share, health);
    std::vector<std::string> lines = pooledLines();
    if (!lines.empty()) commit();
    if (!met_.empty() && !run_.supervisor.isCancelled()) storage::removeTree(run_.directory.damagePath());
    return lines;
  }

 private:
  std::string pathOf(uint32_t share) const { return run_.directory.sharePath(record_.generation, share); }
  storage::LogMark endOf(uint32_t share) const { return record_.shares[share].end; }
  /// The store may have moved since.
  bool wasMet(const std::string& path) const {
    return met_.starts_with(std::string_view(path).substr(run_.directory.path().size()));
  }

  std::vector<std::string> pooledLines() {
    const std::string mine = fmt::format("{}", fmt::join(std::exchange(lines_, {}), "\nnote: "));
    std::vector<std::string> all = run_.cluster.tellEveryone(mine);
    std::erase(all, "");
    return all;
  }

  std::vector<uint64_t> leastOf(std::vector<uint64_t> mine) {
    std::vector<uint64_t> all(mine.size() * run_.cluster.size());
    run_.cluster.allGather(mine.data(), mine.size() * sizeof(uint64_t), all.data());
    for (size_t at = 0; at < all.size(); ++at) mine[at % shares_] = std::min(mine[at % shares_], all[at]);
    return mine;
  }

  void repairIndex(uint32_t share, storage::ShareHealth& health) {
    const std::string path = storage::VisitedIndex::pathIn(pathOf(share));
    completes([&] { health.examineIndex(pathOf(share), record_.seedOf(share), endOf(share), poll_); });
    if (!health.indexFault && wasMet(path)) health.indexFault.emplace(path, "it could not be used");
    if (!health.indexFault && record_.finished && health.indexed != endOf(share).states)
      health.indexFault.emplace(path, "it lacks states");
    if (!health.indexFault) return;
    storage::VisitedIndex::removeFrom(pathOf(share));
    if (record_.states() == statesBefore_)
      lines_.push_back(health.indexFault->finding() + ". It is built again from the state log");
  }

  void repairGraphAndTraces() {
    try {
      if (wasMet(run_.directory.graphPath()))
        throw DamagedFile(run_.directory.graphPath(), "it could not be used");
      completes([&] { verifyGraphFiles(run_.directory, record_, poll_); });
      if (!record_.paths.keys.empty() && !storage::exists(run_.directory.graphPath()))
        throw DamagedFile(run_.directory.graphPath(), "it is missing");
    } catch (const DamagedFile& fault) {
      record_.graph = {};
      record_.paths = {};
      lines_.push_back(fault.finding() + ". The graph is built again");
    }
    for (size_t slot = 0; slot <= record_.properties.size(); ++slot) {
      try {
        if (savedTrace(record_, slot)) readSavedTrace(run_.directory, record_, slot);
      } catch (const DamagedFile& fault) {
        giveUpTrace(slot);
        lines_.push_back(fault.finding() + ". The trace is made again");
      }
    }
  }

  /// The search makes a trace again from the state at its end. The others come only with their verdicts.
  void giveUpTrace(size_t slot) {
    const std::vector<Property>& properties = run_.space.net().properties;
    const bool isError = slot == properties.size();
    const bool needsVerdict =
        isError ? record_.job.decides()
                : record_.properties[slot].decision || properties[slot].restsOn(Property::Basis::Pump);
    if (isError) {
      record_.errorTrace.reset();
    } else {
      record_.properties[slot] = {};
    }
    if (!needsVerdict) return;
    record_.errorSearch = ErrorSearch::NotYet;
    record_.methodRounds = 0;
    goBackWithin(record_, run_.space.net(), std::vector<uint64_t>(shares_));
  }

  void commit() {
    record_.finished = false;
    Committer(run_).commit();
    // A copy that lagged would refer to pages that are about to be written anew.
    if (run_.cluster.isLeader()) run_.directory.alignManifests();
    run_.cluster.barrier();
  }

  ActiveRun& run_;
  RunRecord& record_;
  const uint32_t shares_;
  const uint64_t statesBefore_ = record_.states();
  std::string met_;  ///< the path within the store of the file that was found damaged
  Clock::time_point deadline_ = Clock::time_point::max();
  const storage::Poll poll_ = [this] {
    if (run_.supervisor.isCancelled() || Clock::now() > deadline_) throw Interrupted();
  };
  std::vector<std::string> lines_;
};

}  // namespace

std::vector<std::string> repair(ActiveRun& run) { return Repair(run).perform(); }

void noteDamage(const storage::StoreDirectory& directory, const DamagedFile& damage) {
  try {
    if (damage.path().starts_with(directory.path()))
      storage::AppendFile(directory.damagePath(), 0).append(damage.path().substr(directory.path().size()));
  } catch (const storage::StoreError&) {
    return;  // The damage is what has to be reported.
  }
}

}  // namespace pidmc
