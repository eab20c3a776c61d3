#pragma once

#include <optional>

#include "storage/thread_pool.hpp"
#include "storage/tier.hpp"
#include "storage/tier_policy.hpp"
#include "storage/visited_index.hpp"

namespace pidmc::storage {

/// The last tier: asks RocksDB, which holds all that LogJoin has not scanned, so it leaves no doubt. The keys
/// ascend, so that neighbours share blocks, and keep their order.
class IndexLookup final : public Tier {
 public:
  IndexLookup(const std::optional<VisitedIndex>& index, TierPolicy& policy, ThreadPool& threadPool,
              const Poll& poll)
      : index_(index), policy_(policy), threadPool_(threadPool), poll_(poll) {}

 private:
  void settle(Candidates& keys) override;

  const std::optional<VisitedIndex>& index_;
  TierPolicy& policy_;
  ThreadPool& threadPool_;
  const Poll& poll_;
};

}  // namespace pidmc::storage
