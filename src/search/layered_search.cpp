#include "search/layered_search.hpp"

#include "base/invariant.hpp"
#include "search/committer.hpp"
#include "search/growth.hpp"
#include "search/milestones.hpp"
#include "search/pump.hpp"
#include "search/rounds.hpp"
#include "search/search_room.hpp"

namespace pidmc {
namespace {

/// Outboxes beyond this make no message cheaper.
constexpr size_t kMostExchangeBytes = size_t{64} << 20;
/// Fewer candidates are settled too quickly to be shown, or timed, as a phase.
constexpr size_t kCandidatesWorthAPhase = 4096;

/// A checkpoint within a layer needs a settling of its own, which may read the whole log. So it waits for the
/// layer's end, for up to this many times as long as the last settling took.
constexpr int kSettlingsToWait = 10;

/// For tests, which have no other way into the program.
storage::Route forcedRoute() {
  const char* const name = std::getenv("PIDMC_ROUTE");  // NOLINT(concurrency-mt-unsafe)
  if (name == nullptr) return storage::Route::Cheapest;
  if (name == std::string_view("log")) return storage::Route::LogOnly;
  if (name == std::string_view("rocksdb")) return storage::Route::IndexFirst;
  throw InputError("PIDMC_ROUTE must be 'log' or 'rocksdb'");
}

/// Decides what follows each round: another, a settling, the next layer, a commit or a pause. Every rank
/// decides from the same votes, and so alike. After a settling the log, the cursor and the tally agree, and a
/// Snapshot of them can be committed at once or, if the run is interrupted, later.
class LayeredSearch {
 public:
  /// May read the log, and so throw Interrupted.
  LayeredSearch(ActiveRun& run, const SearchLimits& limits)
      : run_(run),
        record_(run.record),
        limits_(limits),
        share_(record_.shares[run.cluster.rank()]),
        log_(storage::logPathIn(run.sharePath()), record_.seedOf(run.cluster.rank()), share_.end),
        rounds_(run, log_),
        spareMemory_(run.resources.spareMemory()),
        visited_(log_, {run.sharePath(), spareMemory_ - exchangeMemory(), run.resources.threads, share_.width,
                        run.supervisor.poll(), forcedRoute()}),
        room_(run, visited_),
        votes_(run.cluster.size()),
        countersBefore_(record_.counters),
        milestones_(record_.milestones),
        layer_(record_.layer),
        end_(record_.searchEnd) {
    rounds_.connect(visited_, exchangeMemory());
    if (record_.states() == 0) storeInitialState();
  }

  Pause perform(bool indexAtEnd) {
    Pause pause = Pause::None;
    if (end_ == SearchEnd::NotYet) {
      takeSnapshot();
      pause = explore();
      commit();
    }
    const bool goesOn = pumpSearchDue_ && pause == Pause::None;
    if (indexAtEnd && consistent_ && !goesOn && pause != Pause::DiskNearlyFull) {
      if (const Pause indexing = updateIndex(false); indexing != Pause::None) pause = indexing;
    }
    addUpCounts();
    return pause;
  }

 private:
  size_t exchangeMemory() const {
    return run_.cluster.size() == 1 ? 0 : std::min(spareMemory_ / 8, kMostExchangeBytes);
  }

  void storeInitialState() {
    const std::vector<uint64_t> key = run_.space.initialKey(run_.supervisor.interrupt());
    if (storage::ownerOf(storage::hashRow(key.data(), key.size()), run_.cluster.size()) !=
        run_.cluster.rank())
      return;
    storage::Inlet inlet = visited_.inlet();
    inlet.add(key.data(), 1, key.size());
    inlet.flush();
    visited_.settle();
    share_.layerEnd = log_.states();
  }

  Pause explore() {
    statesUpToLayer_ = agree({.states = share_.layerEnd}).states;
    if (const Pause pause = limits_.beforeStart(record_.states(), layer_); pause != Pause::None) return pause;
    bool wantsCommit = false;
    while (!limits_.isLastLayer(layer_)) {
      const Vote vote = round(Edges::UpToSymmetry);
      if (vote.has(Vote::kNews)) noteNews();
      const bool layerEnds = !vote.has(Vote::kLayerGoesOn);
      wantsCommit |= vote.has(Vote::kCommitSoon | Vote::kCommitNow);
      if (!layerEnds && !limits_.areEnough(vote.states + vote.candidates) &&
          !vote.has(Vote::kInterrupted | Vote::kStop | Vote::kCrowded | Vote::kDiskLow | Vote::kCommitNow))
        continue;

      const Vote settled = vote.has(Vote::kInterrupted) ? vote : settle();
      consistent_ = !settled.has(Vote::kInterrupted);
      if (!consistent_) return Pause::Requested;
      if (layerEnds) endLayer(settled.states);
      const Pause pause = pauseAfter(vote, settled.states);
      const bool leaving = end_ != SearchEnd::NotYet || pause != Pause::None || pumpSearchDue_;
      // A snapshot ends a page of the log, so thin layers get one only now and then.
      const bool isMilestone =
          layerEnds && end_ == SearchEnd::NotYet && !pumpSearchDue_ && milestones_.isDue(settled.states);
      if (std::exchange(ticked_, false) || leaving || wantsCommit || isMilestone) takeSnapshot();
      if (isMilestone) milestones_.add(run_, snapshot_, countersBefore_);
      if (leaving) return end_ == SearchEnd::NotYet ? pause : Pause::None;
      if (!std::exchange(wantsCommit, false)) continue;
      commit();
      if (!run_.cluster.any(visited_.indexIsDue(true))) continue;
      if (const Pause indexing = updateIndex(true); indexing != Pause::None) return indexing;
    }
    return checkLastLayer();
  }

  Pause pauseAfter(const Vote& vote, uint64_t states) const {
    if (vote.has(Vote::kStop)) return Pause::Requested;
    if (vote.has(Vote::kDiskLow)) return Pause::DiskNearlyFull;
    return limits_.areEnough(states) ? Pause::StateLimit : Pause::None;
  }

  void noteNews() {
    hasNews_ = true;
    run_.supervisor.hastenCheckpoint();
  }

  /// Findings end the search only here, so that its figures do not depend on the order within a layer.
  void endLayer(uint64_t states) {
    PIDMC_INVARIANT(share_.cursor.ordinal == share_.layerEnd && visited_.candidates() == 0);
    const bool doubled = std::bit_width(states) > std::bit_width(statesUpToLayer_);
    bool worthAPumpSearch = false;
    if (std::exchange(hasNews_, false) || doubled) {
      const Findings& findings = rounds_.poolFindings();
      end_ = endAfter(findings);
      worthAPumpSearch = doubled && isWorthAPumpSearch(run_.space.net(), findings, states);
    }
    if (states == statesUpToLayer_) {
      if (end_ != SearchEnd::Error) end_ = SearchEnd::Complete;
      return;
    }
    pumpSearchDue_ = worthAPumpSearch && end_ == SearchEnd::NotYet;
    ++layer_;
    share_.layerEnd = log_.states();
    statesUpToLayer_ = states;
  }

  SearchEnd endAfter(const Findings& findings) const {
    if (findings.error) return SearchEnd::Error;
    return needsMoreStates(run_.space.net(), findings) ? SearchEnd::NotYet : SearchEnd::Decided;
  }

  /// Under --max-depth the last layer is checked but not expanded, so only its findings are kept.
  Pause checkLastLayer() {
    takeSnapshot();
    const auto deadlocks = [&] { return agree({.states = rounds_.counters().deadlocks}).states; };
    const uint64_t before = deadlocks();
    Vote vote;
    do {
      vote = round(Edges::None);
    } while (vote.has(Vote::kLayerGoesOn) && !vote.has(Vote::kInterrupted | Vote::kStop));
    if (vote.has(Vote::kLayerGoesOn | Vote::kInterrupted)) return Pause::Requested;
    snapshot_.unexpandedDeadlocks = deadlocks() - before;
    rounds_.poolFindings();
    snapshot_.report.findings = rounds_.findings();
    snapshot_.end = endAfter(snapshot_.report.findings);
    return snapshot_.end == SearchEnd::NotYet ? Pause::DepthLimit : Pause::None;
  }

  Vote round(Edges edges) {
    Vote mine = rounds_.perform(share_, layer_, edges, batch_);
    if (run_.supervisor.takeTick()) keepHouse(mine);
    const Vote vote = agree(mine);
    batch_ = std::min<uint64_t>(vote.batch,
                                limits_.largestBatch(vote.states + vote.candidates, Rounds::kFirstBatch));
    if (vote.has(Vote::kTick)) {
      ticked_ = true;
      run_.supervisor.update([&](RunProgress& progress) {
        progress.states = vote.states;
        progress.edges = countersBefore_.edges() + vote.edges;
        progress.frontier = vote.states - vote.expanded;
        progress.depth = layer_;
      });
    }
    return vote;
  }

  /// What is too dear to ask after every round.
  void keepHouse(Vote& vote) {
    vote.flags |= Vote::kTick;
    if (run_.supervisor.stopRequested()) vote.flags |= Vote::kStop;
    if (run_.supervisor.checkpointDue() || visited_.indexIsDue(false)) vote.flags |= Vote::kCommitSoon;
    if (run_.supervisor.checkpointDue(kSettlingsToWait * lastSettling_)) vote.flags |= Vote::kCommitNow;
    if (!room_.toGoOn(batch_)) vote.flags |= Vote::kDiskLow;
    edgesAtTick_ = rounds_.counters().edges();
  }

  Vote agree(Vote mine) {
    mine.edges = edgesAtTick_;
    if (votes_.size() == 1) return mine;
    run_.cluster.allGather(&mine, sizeof mine, votes_.data());
    Vote all{0, mine.batch};
    for (const Vote& vote : votes_) all.add(vote);
    return all;
  }

  Vote settle() {
    const bool slow = visited_.onDisk() && visited_.candidates() > kCandidatesWorthAPhase;
    const Clock::time_point start = slow ? Clock::now() : Clock::time_point();
    if (slow) run_.supervisor.setPhase("merging");
    const bool completed = completes([&] { visited_.settle(); });
    if (slow) run_.supervisor.setPhase("exploring");
    lastSettling_ = slow ? Clock::now() - start : Clock::duration();
    return agree({completed ? 0 : uint32_t{Vote::kInterrupted}, 0, log_.states()});
  }

  void takeSnapshot() {
    PIDMC_INVARIANT(visited_.candidates() == 0);
    share_.end = log_.seal();
    share_.width = static_cast<uint32_t>(visited_.width());
    snapshot_ = {{share_, rounds_.counters(), rounds_.findings()}, layer_, end_, pumpSearchDue_};
  }

  void commit() {
    record_.milestones = milestones_.all();
    Committer(run_).commitSearch(log_, snapshot_, countersBefore_);
    visited_.noteCommit(Committer(run_).indexable());
    run_.supervisor.update(
        [&](RunProgress& progress) { progress.growth = describeGrowth(run_.space.net(), record_.findings); });
  }

  Pause updateIndex(bool mayMerge) {
    const storage::LogMark committed = Committer(run_).indexable();
    if (run_.cluster.any(!room_.toIndex(committed))) return Pause::DiskNearlyFull;
    run_.supervisor.setPhase("indexing");
    const bool completed = completes([&] { visited_.updateIndex(committed, mayMerge); });
    run_.supervisor.setPhase("exploring");
    consistent_ = !run_.cluster.any(!completed);
    return consistent_ ? Pause::None : Pause::Requested;
  }

  void addUpCounts() {
    storage::VisitedCounts mine = visited_.counts();
    mine.table.known += rounds_.repeats();
    std::vector<storage::VisitedCounts> all(run_.cluster.size());
    run_.cluster.allGather(&mine, sizeof mine, all.data());
    for (const storage::VisitedCounts& counts : all) run_.stats.visited.add(counts);
  }

  ActiveRun& run_;
  RunRecord& record_;
  const SearchLimits& limits_;
  ShareRecord share_;
  storage::StateLog log_;
  Rounds rounds_;             ///< outlives the set that it is connected to, and does not touch it then
  const size_t spareMemory_;  ///< measured once the workers have taken theirs
  storage::VisitedSet visited_;
  SearchRoom room_;
  std::vector<Vote> votes_;

  const Counters countersBefore_;
  Milestones milestones_;
  uint64_t layer_;
  uint64_t statesUpToLayer_ = 0;  ///< of all ranks, the current layer included
  SearchEnd end_;
  Snapshot snapshot_;
  bool consistent_ = true;  ///< the visited set holds nothing beyond the last commit
  bool hasNews_ = true;     ///< since the findings were last pooled
  bool ticked_ = false, pumpSearchDue_ = false;
  size_t batch_ = Rounds::kFirstBatch;
  uint64_t edgesAtTick_ = 0;
  Clock::duration lastSettling_{};
};

Pause searchUntilPumpOrPause(ActiveRun& run, const SearchLimits& limits, bool indexAtEnd) {
  run.supervisor.setPhase("loading");
  run.supervisor.update([&](RunProgress& progress) {
    progress.states = run.record.states();
    progress.edges = run.record.counters.edges();
    progress.frontier = progress.states - run.record.expanded();
    progress.depth = run.record.layer;
  });
  std::optional<LayeredSearch> search;
  const bool opened = completes([&] { search.emplace(run, limits); });
  if (run.cluster.any(!opened)) return Pause::Requested;
  run.supervisor.setPhase("exploring");
  return search->perform(indexAtEnd);
}

}  // namespace

Pause search(ActiveRun& run, const SearchLimits& limits, bool indexAtEnd) {
  for (;;) {
    if (run.record.pumpSearchDue && !lookForPump(run)) return Pause::Requested;
    const Pause pause = searchUntilPumpOrPause(run, limits, indexAtEnd);
    if (pause != Pause::None || !run.record.pumpSearchDue) return pause;
  }
}

}  // namespace pidmc
