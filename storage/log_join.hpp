#pragma once

#include "storage/candidate_join.hpp"
#include "storage/log_map.hpp"
#include "storage/log_reader.hpp"
#include "storage/tier.hpp"
#include "storage/tier_policy.hpp"

namespace pidmc::storage {

/// The third tier, known as delayed duplicate detection: compares an ascending batch with the pages of the
/// log that may hold one of its keys, newest first, for as long as the policy says. If that is to the log's
/// start, the keys that are left are fresh. They keep their order.
class LogJoin final : public Tier {
 public:
  LogJoin(const LogReader& log, const LogMap& map, TierPolicy& policy, ThreadPool& threadPool,
          const Poll& poll)
      : map_(map), policy_(policy), reader_(log, threadPool, poll) {}

  /// The next keys are compared with the log up to `history`, and with the page that is still open, if any.
  void prepare(LogPoint history, const Page* open, TierPolicy::Scan scan) {
    unscanned_ = history;
    open_ = open;
    scan_ = scan;
  }

  /// Optional. It is called on any of the thread pool's threads.
  CandidateJoin::Found found;

  uint64_t scannedStates() const { return scannedStates_; }

 private:
  void settle(Candidates& keys) override;
  uint64_t firstStretch(Workspace batch);
  size_t strikeNext(const CandidateJoin& join, Workspace batch, size_t left, uint64_t cost);

  const LogMap& map_;
  TierPolicy& policy_;
  SpanReader reader_;
  LogPoint unscanned_;
  const Page* open_ = nullptr;
  TierPolicy::Scan scan_;
  uint64_t scannedStates_ = 0;
};

}  // namespace pidmc::storage
