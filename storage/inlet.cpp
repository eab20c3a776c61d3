#include "storage/inlet.hpp"

#include <algorithm>

#include "storage/error.hpp"
#include "storage/rows.hpp"
#include "storage/state_log.hpp"

namespace pidmc::storage {
namespace {

/// The rows of one pass stay in the processor's first cache until they are distributed.
constexpr size_t kWordsPerPass = 1024;

}  // namespace

void Inlet::add(const uint64_t* rows, size_t count, size_t width) {
  if (width > width_) widen(width);
  while (count > 0) {
    const size_t taken = std::min(count, kWordsPerPass / width + 1);
    size_t kept = copyUnseen(rows, taken, width);
    repeats_ += taken - kept;
    if (divert_) kept = divert_(unseen_.data(), kept, width);
    distribute(unseen_.data(), kept, width);
    rows += taken * width;
    count -= taken;
  }
}

/// The frontier is sorted, so most repeats of a key follow it closely. A cache that fits the processor's own
/// catches them before they cost a miss in the large table.
size_t Inlet::copyUnseen(const uint64_t* rows, size_t count, size_t width) {
  unseen_.resize(std::max(unseen_.size(), count * width));
  return withWidth(width, [&](auto fixed) {
    uint64_t* const recent = recent_.data();
    uint64_t* const unseen = unseen_.data();
    const size_t stride = width_, slots = recent_.size() / stride;
    size_t kept = 0;
    for (const uint64_t* row = rows; row != rows + count * fixed; row += fixed) {
      uint64_t* slot = recent + scaled(hashRow(row, fixed), slots) * stride;
      uint64_t difference = 0;
      for (size_t word = 0; word < fixed; ++word)
        difference |= std::exchange(slot[word], row[word]) ^ row[word];
      for (size_t word = fixed; word < stride; ++word) difference |= std::exchange(slot[word], 0);
      copyRow(unseen + kept * fixed, row, fixed);
      kept += difference != 0;
    }
    return kept;
  });
}

void Inlet::distribute(const uint64_t* rows, size_t count, size_t width) {
  const size_t shardMask = counts_.size() - 1;
  while (count > 0) {
    size_t shard = 0;
    // Delivering can widen the inlet, so the loop is left for it.
    withWidth(width, [&](auto fixed) {
      uint64_t* const buffers = rows_.data();
      uint32_t* const counts = counts_.data();
      const size_t capacity = capacity_, stride = width_;
      const uint64_t* row = rows;
      for (const uint64_t* end = row + count * fixed; row != end;) {
        const size_t target = hashRow(row, fixed) & shardMask;
        uint64_t* slot = buffers + (target * capacity + counts[target]) * stride;
        copyRow(slot, row, fixed);
        for (size_t word = fixed; word < stride; ++word) slot[word] = 0;
        row += fixed;
        if (++counts[target] == capacity) {
          shard = target;
          break;
        }
      }
      count -= static_cast<size_t>(row - rows) / fixed;
      rows = row;
    });
    if (counts_[shard] == capacity_) deliver(shard);
  }
}

void Inlet::flush() {
  for (size_t shard = 0; shard < counts_.size(); ++shard) {
    if (counts_[shard] != 0) deliver(shard);
  }
}

void Inlet::widen(size_t width) {
  if (width > kMaxKeyWords) throw KeyTooLong();
  const std::vector<uint64_t> old = std::move(rows_);
  const std::vector<uint32_t> oldCounts = std::exchange(counts_, std::vector<uint32_t>(counts_.size()));
  const size_t oldWidth = std::exchange(width_, width);
  const size_t oldCapacity = std::exchange(capacity_, plan_.batchRows(width));
  rows_.assign(counts_.size() * capacity_ * width, 0);
  recent_.assign(std::max<size_t>(1, plan_.inletCacheBytes() / sizeof(uint64_t) / width) * width, 0);
  for (size_t shard = 0; shard < counts_.size(); ++shard) {
    if (oldCounts[shard] != 0) distribute(&old[shard * oldCapacity * oldWidth], oldCounts[shard], oldWidth);
  }
}

void Inlet::deliver(size_t shard) {
  while (counts_[shard] != 0) {
    const size_t wanted = receive_(shard, &rows_[shard * capacity_ * width_], counts_[shard], width_);
    if (wanted == width_) {
      counts_[shard] = 0;
    } else {
      widen(wanted);
    }
  }
}

}  // namespace pidmc::storage
