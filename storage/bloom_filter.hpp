#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>

#include "storage/mapped_memory.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {

/// Says of most new keys that they are new, which spares them the disk. It never says that a key was seen.
/// Each key has its bits in two words of one cache line. Threads may add different keys at the same time.
class BloomFilter {
 public:
  BloomFilter() = default;
  explicit BloomFilter(size_t bytes)
      : lines_(std::max<size_t>(1, bytes / kLineBytes)), memory_(lines_ * kLineBytes) {}

  bool exists() const { return lines_ != 0; }

  /// Adds the rows, and calls `visit(row, isCertainlyNew)` for each in turn.
  template <class Width, class Visit>
  void add(const uint64_t* rows, size_t count, Width width, const Visit& visit) {
    uint64_t hashes[kLookAhead];
    for (size_t index = 0; index < count + kLookAhead; ++index) {
      uint64_t& hash = hashes[index % kLookAhead];
      if (index >= kLookAhead) visit(rows + (index - kLookAhead) * width, add(hash));
      if (index < count) __builtin_prefetch(line(hash = hashRow(rows + index * width, width)), 1);
    }
  }

  /// The share of new keys that pass for seen once it holds `keys`.
  double falseRate(uint64_t keys) const {
    return std::pow(
        1 - std::exp(-kProbes * static_cast<double>(keys) / (8.0 * static_cast<double>(memory_.bytes()))),
        kProbes);
  }

 private:
  static constexpr size_t kLineBytes = 64, kLookAhead = 32;
  /// Best at about nine bits a key. A filter with more bits errs seldom anyway.
  static constexpr int kProbes = 6;

  uint64_t* line(uint64_t hash) const { return memory_.data() + scaled(hash, lines_) * 8; }

  bool add(uint64_t hash) {
    uint64_t bits = fold(hash, 0x8EBC6AF09C88C6E3ULL);
    bool isNew = false;
    for (size_t half = 0; half < 2; ++half) {
      const std::atomic_ref word(line(hash)[4 * half + (bits & 3)]);
      uint64_t wanted = 0;
      bits >>= 2;
      for (int probe = 0; probe < kProbes / 2; ++probe, bits >>= 6) wanted |= uint64_t{1} << (bits & 63);
      if ((wanted & ~word.load(std::memory_order_relaxed)) == 0) continue;
      word.fetch_or(wanted, std::memory_order_relaxed);
      isNew = true;
    }
    return isNew;
  }

  size_t lines_ = 0;
  MappedMemory memory_;
};

}  // namespace pidmc::storage
