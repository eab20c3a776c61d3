#include "storage/candidate_join.hpp"

#include <algorithm>
#include <atomic>
#include <bit>

#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

/// Rows whose memory is fetched ahead together: enough to hide a miss, and few enough to stay in the cache.
constexpr size_t kStretch = 256;
/// Half of the processor's first cache. A smaller sieve would be no faster, and let more through.
constexpr size_t kSmallestSieveWords = 2048;
/// Filling the sieve for fewer takes less time than waking a thread.
constexpr size_t kRowsWorthTwoThreads = size_t{1} << 13;

uint64_t sieveBits(uint64_t hash) { return uint64_t{1} << (hash & 63) | uint64_t{1} << (hash >> 6 & 63); }

}  // namespace

/// Calls `fill(index, hash)` for each candidate, after fetching the memory at `target(hash)`.
template <class Target, class Fill>
void CandidateJoin::forEachHash(const Target& target, const Fill& fill, const Poll& poll) const {
  withWidth(batch_.width, [&](auto width) {
    uint64_t hashes[kStretch];
    for (size_t begin = 0; begin < batch_.rows; begin += kStretch) {
      poll();
      const size_t count = std::min(kStretch, batch_.rows - begin);
      for (size_t index = 0; index < count; ++index)
        __builtin_prefetch(target(hashes[index] = hashRow(batch_.first + (begin + index) * width, width)), 1);
      for (size_t index = 0; index < count; ++index) fill(begin + index, hashes[index]);
    }
  });
}

/// The slots are two thirds full, which keeps probes short. The sieve has 16 bits a candidate, and so lets
/// about one other key in fifty through.
CandidateJoin::CandidateJoin(Workspace batch, size_t scratchWords, Crew& crew, const Poll& poll)
    : batch_(batch),
      slotCount_(batch.rows * 3 / 2 + 2),
      sieveWords_(std::min(scratchWords - slotCount_ / 2 - 1, std::max(batch.rows / 4, kSmallestSieveWords))),
      indexMask_(std::bit_ceil(static_cast<uint32_t>(batch.rows) + 1) - 1),
      sieve_(batch.second),
      slots_(reinterpret_cast<Slot*>(batch.second + sieveWords_)) {
  const auto fillSieve = [&] {
    std::fill_n(sieve_, sieveWords_, 0);
    const auto word = [&](uint64_t hash) { return &sieve_[scaled(hash, sieveWords_)]; };
    forEachHash(
        word, [&](size_t /*index*/, uint64_t hash) { *word(hash) |= sieveBits(hash); }, poll);
  };
  const auto fillSlots = [&] {
    std::fill_n(batch.second + sieveWords_, slotCount_ / 2 + 1, 0);
    const auto enter = [&](size_t index, uint64_t hash) {
      size_t slot = scaled(hash, slotCount_);
      while (slots_[slot] != 0) slot = after(slot);
      slots_[slot] = tagOf(hash) | static_cast<uint32_t>(index + 1);
    };
    forEachHash([&](uint64_t hash) { return &slots_[scaled(hash, slotCount_)]; }, enter, poll);
  };
  if (batch.rows >= kRowsWorthTwoThreads) {
    crew.forEach(2, [&](size_t /*member*/, size_t task) { task == 0 ? fillSlots() : fillSieve(); });
  } else {
    fillSlots();
    fillSieve();
  }
}

/// Stops at an empty slot if there is none.
size_t CandidateJoin::firstWithTag(size_t slot, uint64_t hash) const {
  while (slots_[slot] != 0 && (slots_[slot] & ~indexMask_) != tagOf(hash)) slot = after(slot);
  return slot;
}

uint64_t* CandidateJoin::candidateIn(size_t slot) const {
  return batch_.first + ((slots_[slot] & indexMask_) - 1) * batch_.width;
}

template <class Width>
bool CandidateJoin::strikeRow(const uint64_t* row, Width width, uint64_t hash, size_t slot) const {
  for (; slots_[slot] != 0; slot = firstWithTag(after(slot), hash)) {
    uint64_t* const candidate = candidateIn(slot);
    const std::atomic_ref first(*candidate);
    if (first.load(std::memory_order_relaxed) == row[0] && equalRows(candidate + 1, row + 1, width - 1) &&
        std::all_of(candidate + width, candidate + batch_.width, [](uint64_t word) { return word == 0; })) {
      first.store(0, std::memory_order_relaxed);
      return true;
    }
  }
  return false;
}

/// Each step is done for all rows before the next, so that their cache misses overlap.
template <class Width>
size_t CandidateJoin::strikeStretch(const uint64_t* rows, size_t count, Width width) const {
  uint64_t hashes[kStretch];
  uint32_t passed[kStretch], slots[kStretch];
  for (size_t index = 0; index < count; ++index) {
    hashes[index] = hashRow(rows + index * width, width);
    slots[index] = static_cast<uint32_t>(scaled(hashes[index], sieveWords_));
    __builtin_prefetch(&sieve_[slots[index]]);
  }
  size_t kept = 0;
  for (uint32_t index = 0; index < count; ++index) {
    passed[kept] = index;
    kept += (~sieve_[slots[index]] & sieveBits(hashes[index])) == 0;
  }
  for (size_t index = 0; index < kept; ++index) {
    slots[index] = static_cast<uint32_t>(scaled(hashes[passed[index]], slotCount_));
    __builtin_prefetch(&slots_[slots[index]]);
  }
  for (size_t index = 0; index < kept; ++index) {
    slots[index] = static_cast<uint32_t>(firstWithTag(slots[index], hashes[passed[index]]));
    if (slots_[slots[index]] != 0) __builtin_prefetch(candidateIn(slots[index]), 1);
  }
  size_t found = 0;
  for (size_t index = 0; index < kept; ++index)
    found += strikeRow(rows + passed[index] * width, width, hashes[passed[index]], slots[index]);
  return found;
}

size_t CandidateJoin::strike(const Page& page) const {
  size_t found = 0;
  withWidth(page.header.width, [&](auto width) {
    for (size_t begin = 0; begin < page.header.count; begin += kStretch)
      found += strikeStretch(page.row(begin), std::min<size_t>(kStretch, page.header.count - begin), width);
  });
  return found;
}

size_t dropStruck(Workspace batch) {
  size_t kept = 0;
  withWidth(batch.width, [&](auto width) {
    for (size_t index = 0; index < batch.rows; ++index) {
      const uint64_t* row = batch.first + index * width;
      const bool alive = row[0] != 0;
      copyRow(batch.first + kept * width, row, width);
      kept += alive;
    }
  });
  return kept;
}

}  // namespace pidmc::storage
