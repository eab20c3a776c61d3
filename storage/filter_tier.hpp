#pragma once

#include "storage/bloom_filter.hpp"
#include "storage/tier.hpp"

namespace pidmc::storage {

/// The second tier: one shard of a Bloom filter of all states. It finds most new keys fresh, and knows none.
///
/// It takes what RecentKeys leaves, with the hashes in the scratch.
class FilterTier final : public Tier {
 public:
  void allocate(size_t bytes) { filter_ = BloomFilter(bytes); }

  /// Takes in keys of the log. `hashes` has room for one each.
  void remember(const uint64_t* rows, size_t count, size_t width, uint64_t* hashes) {
    for (size_t index = 0; index < count; ++index)
      filter_.prefetch(hashes[index] = hashRow(rows + index * width, width));
    for (size_t index = 0; index < count; ++index) filter_.add(hashes[index]);
  }

 private:
  void settle(Candidates& keys) override {
    PIDMC_INVARIANT(keys.fresh == 0 && keys.scratch[0] == hashRow(keys.rows, keys.width));
    uint64_t* const rows = keys.rows;
    const uint64_t* const hashes = keys.scratch.data();
    const size_t count = keys.doubtful;
    size_t fresh = 0;
    for (size_t index = 0; index < count; ++index) filter_.prefetch(hashes[index]);
    withWidth(keys.width, [&](auto width) {
      // Swapping every row spares a branch that could not be predicted.
      for (size_t index = 0; index < count; ++index) {
        for (size_t word = 0; word < width; ++word)
          std::swap(rows[index * width + word], rows[fresh * width + word]);
        fresh += filter_.add(hashes[index]);
      }
    });
    keys.fresh = fresh;
    keys.doubtful = count - fresh;
  }

  BloomFilter filter_;
};

}  // namespace pidmc::storage
