#include "run/turns.hpp"

#include "run/method_phase.hpp"
#include "search/committer.hpp"
#include "search/serialisation.hpp"

namespace pidmc {
namespace {

class Turns {
 public:
  explicit Turns(const TurnTaking& run) : run_(run), record_(run.store.record) {
    if (run.cluster.isLeader())
      methods_.emplace(run.store, run.supervisor, run.resources, run.announceVerdicts);
  }

  std::optional<Pause> take() {
    while (!hasEnded()) {
      const std::optional<Clock::duration> turn = methods_ ? tryMethods() : std::nullopt;
      shareRecord();
      if (hasEnded()) return endEarly();
      if (!beginSearch()) {
        if (methods_) methods_->commit();
        return Pause::Requested;
      }
      if (run_.cluster.any(methods_ && !turn)) break;
      const Pause pause = searchFor(turn);
      const bool wasOnlyTheTurn = !methods_ || pause == Pause::Requested;
      if (run_.cluster.any(run_.supervisor.isCancelled() || !wasOnlyTheTurn)) return pause;
    }
    return std::nullopt;
  }

 private:
  bool hasEnded() const { return record_.searchEnd != SearchEnd::NotYet; }

  /// Returns how long the search may have; nothing once the methods are done.
  std::optional<Clock::duration> tryMethods() {
    const std::optional<Clock::duration> turn = methods_->playUntilSearch();
    if (const std::string obstacle = std::exchange(isFirstTurn_, false) ? methods_->obstacleToProofs() : "";
        !obstacle.empty())
      run_.tell("note: only the simplest proofs are tried, because " + obstacle);
    if (record_.findings.error) {
      record_.searchEnd = SearchEnd::Error;
    } else if (!needsMoreStates(run_.store.net(), record_.findings) || (!record_.job.searches() && !turn)) {
      record_.searchEnd = SearchEnd::Decided;
    }
    return turn;
  }

  void shareRecord() {
    if (run_.cluster.size() == 1) return;
    const std::string manifest = run_.cluster.broadcastFromLeader(methods_ ? toBytes(record_) : "");
    if (!methods_) record_ = fromBytes<RunRecord>(manifest);
  }

  /// A run that has states or shares is wound up like any other.
  std::optional<Pause> endEarly() {
    if (record_.states() != 0 || run_.cluster.size() != 1) return std::nullopt;
    Committer::commitEndWithoutStates(run_.store.directory, record_, run_.supervisor);
    return Pause::None;
  }

  bool beginSearch() {
    return !run_.cluster.any(run_.supervisor.isCancelled()) &&
           completes([this] { run_.store.begin(1, run_.supervisor.interrupt()); });
  }

  /// Only the leader has a `turn`. A search that lacks memory is left until the methods are done, which may
  /// well do without it.
  Pause searchFor(std::optional<Clock::duration> turn) {
    Pause pause = Pause::Requested;
    if (turn) run_.supervisor.endTurnAt(Clock::now() + *turn);
    try {
      if (!searchLacksMemory_) pause = run_.search();
    } catch (const storage::OutOfMemory&) {
      if (run_.cluster.size() > 1) throw;
      searchLacksMemory_ = true;
    }
    run_.supervisor.endTurnAt(Clock::time_point::max());
    return pause;
  }

  const TurnTaking& run_;
  RunRecord& record_;
  std::optional<MethodPhase> methods_;  ///< on the leader
  bool isFirstTurn_ = true, searchLacksMemory_ = false;
};

}  // namespace

std::optional<Pause> takeTurns(const TurnTaking& run) { return Turns(run).take(); }

}  // namespace pidmc
