#pragma once

#include "storage/candidate_join.hpp"
#include "storage/tier.hpp"
#include "storage/tier_policy.hpp"

namespace pidmc::storage {

/// The third tier, known as delayed duplicate detection: compares a whole batch with the log, newest pages
/// first, for as long as the policy says. If that is to the log's start, the keys that are left are fresh.
///
/// Its scratch is as large as the doubtful rows, and kSpareWords more.
class LogJoin final : public Tier {
 public:
  static constexpr size_t kSpareWords = 64;

  LogJoin(const LogReader& log, TierPolicy& policy, Crew& crew, const Poll& poll)
      : log_(log), policy_(policy), crew_(crew), poll_(poll), pages_(crew.size()) {}

  /// The next keys are compared with the log up to `history`, whose first `indexed` states RocksDB holds too.
  void prepare(LogMark history, uint64_t indexed, double expectedNew) {
    unscanned_ = history;
    scan_ = {history.states, indexed, expectedNew};
  }

  uint64_t scannedStates() const { return scannedStates_; }

 private:
  void settle(Candidates& keys) override;
  size_t strikeNext(const CandidateJoin& join, uint64_t states);

  const LogReader& log_;
  TierPolicy& policy_;
  Crew& crew_;
  const Poll& poll_;
  std::vector<Page> pages_;  ///< one for each thread
  LogMark unscanned_;
  TierPolicy::Scan scan_;
  uint64_t scannedStates_ = 0;
};

}  // namespace pidmc::storage
