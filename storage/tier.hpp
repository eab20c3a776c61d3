#pragma once

#include <cstdint>

#include "base/invariant.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {

/// Keys on their way through the tiers. The first `fresh` rows are certainly new. The `doubtful` ones follow
/// them, and no tier has settled these yet.
struct Candidates {
  uint64_t* firstDoubtful() const { return rows + fresh * width; }
  /// For a tier that has looked everywhere.
  void clearOfDoubt() {
    fresh += doubtful;
    doubtful = 0;
  }
  Workspace doubtfulBatch() const { return {firstDoubtful(), scratch, doubtful, width}; }

  uint64_t* rows = nullptr;
  size_t width = 0, fresh = 0, doubtful = 0;
  uint64_t* scratch = nullptr;  ///< as large as the rows
};

/// The keys that a tier has settled, by its answer.
struct TierCounts {
  void add(const TierCounts& other) {
    known += other.known;
    fresh += other.fresh;
  }

  uint64_t known = 0, fresh = 0;
};

/// One place where a key may have been seen before. From the cheapest to the dearest they are RecentKeys,
/// FilterTier, LogJoin and IndexLookup. A tier is never wrong, but may leave a key in doubt for the next.
class Tier {
 public:
  virtual ~Tier() = default;

  /// Drops the doubtful keys that it knows, and moves those that it knows to be new to the fresh ones.
  void sift(Candidates& keys) {
    const size_t fresh = keys.fresh, all = keys.fresh + keys.doubtful;
    if (keys.doubtful != 0) settle(keys);
    PIDMC_INVARIANT(keys.fresh >= fresh && keys.fresh + keys.doubtful <= all);
    counts_.add({all - keys.fresh - keys.doubtful, keys.fresh - fresh});
  }

  const TierCounts& counts() const { return counts_; }

 private:
  virtual void settle(Candidates& keys) = 0;

  TierCounts counts_;
};

}  // namespace pidmc::storage
