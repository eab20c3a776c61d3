#pragma once

#include <algorithm>
#include <cmath>

#include "storage/mapped_memory.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {

/// Says of most new keys that they are new, which spares them the disk. It never says that a key was seen.
/// Each key has its bits in one cache line.
class BloomFilter {
 public:
  BloomFilter() = default;
  explicit BloomFilter(size_t bytes)
      : blocks_(std::max<size_t>(1, bytes / kBlockBytes)), memory_(blocks_ * kBlockBytes) {}

  void prefetch(uint64_t hash) const { __builtin_prefetch(block(hash), 1); }

  /// Adds the key, and returns whether it is certainly new.
  bool add(uint64_t hash) {
    uint64_t* const words = block(hash);
    uint64_t bits = fold(hash, 0x8EBC6AF09C88C6E3ULL);
    uint64_t missing = 0;
    for (int probe = 0; probe < kProbes; ++probe, bits >>= 9) {
      const uint64_t bit = uint64_t{1} << (bits & 63);
      uint64_t& word = words[bits >> 6 & 7];
      missing |= bit & ~word;
      word |= bit;
    }
    return missing != 0;
  }

  /// The share of new keys that pass for seen, in a filter of `bytes` bytes that holds `keys` keys.
  static double falseRate(uint64_t keys, size_t bytes) {
    return std::pow(1 - std::exp(-kProbes * static_cast<double>(keys) / (8.0 * static_cast<double>(bytes))),
                    kProbes);
  }

 private:
  static constexpr size_t kBlockBytes = 64;
  /// Best at about seven bits a key. A filter with more bits errs seldom anyway.
  static constexpr int kProbes = 5;

  uint64_t* block(uint64_t hash) const { return memory_.data() + scaled(hash, blocks_) * 8; }

  size_t blocks_ = 0;
  MappedMemory memory_;
};

}  // namespace pidmc::storage
