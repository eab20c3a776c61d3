#pragma once

#include <atomic>

#include "base/locking.hpp"
#include "storage/key_table.hpp"
#include "storage/tier.hpp"

namespace pidmc::storage {

/// The first tier: one shard of a hash table. While it holds every state it grows, and settles every key.
/// After that it is a cache of a fixed size, in which each key takes the place of an older one.
///
/// It takes at most KeyTable::kBatch keys, none fresh.
class RecentKeys final : public Tier {
 public:
  /// Loads, in percent. Linear probing slows down sharply past three quarters, so a table that cannot grow is
  /// given up when it is crowded, and the rest is room for the round that is under way.
  static constexpr size_t kGrowAt = 62, kCrowdedAt = 74, kFullAt = 82;

  /// What all shards have in common.
  struct Shared {
    bool holdsEverything = true;
    size_t largestSlots = 0;  ///< of one shard
    std::atomic<bool> crowded = false;
    Mutex growingLarge;  ///< the memory has room for only one large table to exist twice
  };

  explicit RecentKeys(Shared& shared) : shared_(shared) {}

  void release() { table_ = {}; }
  void allocate(size_t slots, size_t width) { table_ = KeyTable(slots, width); }
  void forget() { table_.clear(); }

  /// Returns false if there is no room for `count` more keys.
  bool makeRoom(size_t count);
  /// Grows now if it soon would.
  void growEarly() { growFor(table_.size() + table_.size() / 4, false); }
  /// May be asked without the shard's lock.
  bool isGrowing() const { return growing_.load(std::memory_order_relaxed); }

  /// Takes in keys of the log, even past its share of the memory.
  void remember(uint64_t* rows, size_t count);

 private:
  void settle(Candidates& keys) override;
  void growFor(size_t keys, bool mustFit);
  void growTo(size_t slots);
  void noteLoad(size_t keys);

  Shared& shared_;
  KeyTable table_;
  std::atomic<bool> growing_ = false;
};

}  // namespace pidmc::storage
