#pragma once

#include "storage/bloom_filter.hpp"
#include "storage/tier.hpp"

namespace pidmc::storage {

/// The second tier: a Bloom filter of all states. It finds most new keys fresh, and knows none. Both the
/// fresh and the doubtful keep their order.
class FilterTier final : public Tier {
 public:
  explicit FilterTier(BloomFilter& filter) : filter_(filter) {}

 private:
  void settle(Candidates& keys) override {
    PIDMC_INVARIANT(keys.fresh == 0);
    size_t fresh = 0, doubtful = 0;
    withWidth(keys.width, [&](auto width) {
      // Writing every row to both sides spares a branch that could not be predicted.
      filter_.add(keys.rows, keys.doubtful, width, [&](const uint64_t* row, bool isNew) {
        copyRow(keys.scratch + doubtful * width, row, width);
        copyRow(keys.rows + fresh * width, row, width);
        fresh += isNew;
        doubtful += !isNew;
      });
    });
    keys.fresh = fresh;
    keys.doubtful = doubtful;
    std::copy_n(keys.scratch, doubtful * keys.width, keys.firstDoubtful());
  }

  BloomFilter& filter_;
};

}  // namespace pidmc::storage
