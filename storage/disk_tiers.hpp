#pragma once

#include "storage/filter_tier.hpp"
#include "storage/index_lookup.hpp"
#include "storage/log_join.hpp"
#include "storage/state_log.hpp"
#include "storage/visited_counts.hpp"

namespace pidmc::storage {

/// Leads sorted batches through the three tiers that follow the table. Several may work side by side, on
/// different ranges of keys.
class DiskTiers {
 public:
  /// What the keys are compared with.
  struct Stored {
    const LogReader& log;
    const LogMap& map;
    const std::optional<VisitedIndex>& index;
    BloomFilter& filter;
    LogPoint history;
    const Page* open = nullptr;
  };

  /// Without a thread pool, it works alone.
  DiskTiers(const Stored& stored, Route route, const Poll& poll, ThreadPool* threadPool = nullptr);

  /// The rows ascend strictly. Returns those that are new, in order, in either of the two buffers.
  Workspace sift(Workspace batch);

  void addCountsTo(VisitedCounts& counts) const;
  uint64_t avoidableScans() const { return policy_.avoidableScans(); }

 private:
  double expectedNew(const Candidates& keys) const;

  const Stored& stored_;
  ThreadPool alone_{1};
  TierPolicy policy_;
  FilterTier filter_;
  LogJoin logJoin_;
  IndexLookup indexLookup_;
  double lastShareNew_ = 0;
};

}  // namespace pidmc::storage
