#pragma once

#include "decide/round.hpp"
#include "run/store.hpp"
#include "search/resources.hpp"

namespace pidmc {

/// The leader's part of `decide`: rounds of the methods, each longer than the last, and how long the search
/// may go on between them. Verdicts are committed as they come.
class MethodPhase {
 public:
  /// `announce` is called for each verdict, on any thread but on one at a time.
  MethodPhase(Store& store, Supervisor& supervisor, const Resources& resources,
              std::function<void()> announce);

  /// Plays rounds until the search is worth a turn, and returns its length; nothing once the methods are
  /// done.
  std::optional<Clock::duration> playUntilSearch();
  void commit();
  /// Why proofs were not tried that could have been; empty if all were.
  std::string obstacleToProofs() const;

 private:
  /// Nothing if the methods have no more to try.
  std::optional<Clock::duration> playRound();
  void noteVerdict();
  const StateSpace& space();

  Store& store_;
  RunRecord& record_;
  Supervisor& supervisor_;
  const Resources resources_;
  const std::function<void()> announce_;
  uint32_t roundNumber_;  ///< starts at the run's age, so that a resumed one makes other choices
  deciding::GoalTable goalTable_;
  deciding::Subject subject_;
  bool hasNews_ = false;
};

}  // namespace pidmc
