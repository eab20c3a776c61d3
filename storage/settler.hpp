#pragma once

#include <deque>

#include "storage/disk_tiers.hpp"
#include "storage/spill.hpp"

namespace pidmc::storage {

/// Finds which candidates are new when memory cannot tell, and logs them.
///
/// Comparing a batch with the log may cost a pass over all of it, however small the batch. So while the log
/// is much larger than memory, batches are only sorted and *spilled*, and a whole layer is compared at once:
/// the keys are cut into ranges, and each thread takes a range through the tiers by itself.
class Settler {
 public:
  struct Parts {
    StateLog& log;
    const LogMap& map;
    const std::optional<VisitedIndex>& index;
    BloomFilter& filter;
    ThreadPool& threadPool;
    const Poll& poll;
  };

  Settler(Parts parts, const std::string& shareDirectory, size_t mapBytes, Route route);

  const Spill& spill() const { return spill_; }
  /// Whether it is cheaper to let that many more candidates wait than to settle all now.
  bool isWorthSpilling(size_t rows) const;
  void spill(Workspace batch);

  /// Settles what is spilled, and the first `rows` of `space`.
  void settle(Workspace space, size_t rows, uint64_t depth);

  VisitedCounts counts() const;
  uint64_t avoidableScans() const;

 private:
  using Visit = std::function<void(size_t member, Workspace slice)>;
  void forEachSortedSlice(Workspace batch, uint64_t fewestWords, const Visit& visit);

  Parts parts_;
  DiskTiers::Stored stored_;
  std::deque<DiskTiers> tiers_;  ///< one for each member alone, and the last for the thread pool together
  Spill spill_;
  size_t batchesSpilled_ = 0;
  uint64_t spills_ = 0;
  std::atomic<uint64_t> repeats_ = 0;
};

}  // namespace pidmc::storage
