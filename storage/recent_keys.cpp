#include "storage/recent_keys.hpp"

#include <algorithm>

namespace pidmc::storage {
namespace {

/// Below this size memory does not matter, and a table grows fourfold to be rehashed less often.
constexpr size_t kSmallTableBytes = size_t{1} << 20;

}  // namespace

void RecentKeys::settle(Candidates& keys) {
  PIDMC_INVARIANT(keys.fresh == 0);
  if (!shared_.holdsEverything) return void(keys.doubtful = table_.overwrite(keys.rows, keys.doubtful));
  PIDMC_INVARIANT(table_.size() + keys.doubtful < table_.slots());
  keys.doubtful = table_.insert(keys.rows, keys.doubtful);
  keys.clearOfDoubt();
}

bool RecentKeys::makeRoom(size_t count) {
  if (!shared_.holdsEverything) return true;
  const size_t wanted = table_.size() + count;
  growFor(wanted, false);
  noteLoad(wanted);
  return wanted * 100 <= table_.slots() * kFullAt;
}

void RecentKeys::remember(uint64_t* rows, size_t count) {
  growFor(table_.size() + count, true);
  noteLoad(table_.size() + count);
  table_.insert(rows, count);
}

void RecentKeys::noteLoad(size_t keys) {
  if (keys * 100 > table_.slots() * kCrowdedAt) shared_.crowded = true;
}

void RecentKeys::growFor(size_t keys, bool mustFit) {
  const size_t largest = shared_.largestSlots;
  if (!shared_.holdsEverything || keys * 100 <= table_.slots() * kGrowAt) return;
  if (table_.slots() >= largest && !mustFit) return;
  size_t slots = std::max((table_.bytes() < kSmallTableBytes ? 4 : 2) * table_.slots(), 2 * keys);
  // A last step of less than half would cost a whole rehash for little room, so it is taken with this one.
  if (slots > largest / 3 * 2) slots = std::max(largest, mustFit ? keys * 100 / kGrowAt + 1 : 0);
  if (slots <= largest / 2) return growTo(slots);
  const Lock oneAtATime(shared_.growingLarge);
  growTo(slots);
}

void RecentKeys::growTo(size_t slots) {
  growing_.store(true, std::memory_order_relaxed);
  table_.grow(slots);
  growing_.store(false, std::memory_order_relaxed);
}

}  // namespace pidmc::storage
