#pragma once

#include <bit>
#include <cstdint>

#include "pid/bits.hpp"

// The bits of the machine's keys. Unlike a CodeWriter, a WordWriter never allocates and is a few words large.
// So a hot loop works on a local copy, which the compiler can keep in registers, and an attempt is taken back
// by going on from an older copy.
namespace pidmc::machine {

/// Writes bits, most significant first, into words that the caller has set aside. What does not fit is lost,
/// and full() tells.
class WordWriter {
 public:
  WordWriter(uint64_t* begin, uint64_t* end) : begin_(begin), next_(begin), last_(end - 1) {}

  /// The first `width` bits of `word`, from 0 to 64; the others are 0.
  [[gnu::always_inline]] void aligned(uint64_t word, unsigned width) {
    pending_ |= word >> used_;
    const unsigned before = used_;
    used_ += width;
    if (used_ >= 64) [[unlikely]] {
      *next_ = pending_;
      next_ += next_ != last_;
      pending_ = (word << 1) << (63 - before);
      used_ -= 64;
    }
  }

  /// `value` fits `width` bits.
  [[gnu::always_inline]] void field(uint64_t value, unsigned width) {
    aligned(value << ((64 - width) & 63), width);
  }

  [[gnu::always_inline]] void gamma(uint64_t value) { writeGamma(*this, value); }

  /// Any number: the length of its zigzag value, and that.
  void number(int64_t value) {
    const uint64_t zigzag = static_cast<uint64_t>(value) << 1 ^ static_cast<uint64_t>(value >> 63);
    gamma(std::bit_width(zigzag) + 1);
    field(zigzag, std::bit_width(zigzag));
  }

  /// Takes the first `count` bits that stand in its words for written. It must have written none.
  [[gnu::always_inline]] void skip(size_t count) {
    next_ += count / 64;
    used_ = count % 64;
    pending_ = *next_ & ~(~uint64_t{0} >> used_);
  }

  /// The bits from `begin` to `end` of `source`.
  [[gnu::always_inline]] void copy(const uint64_t* source, size_t begin, size_t end) {
    for (; begin < end; begin += 64) {
      const unsigned width = end - begin < 64 ? static_cast<unsigned>(end - begin) : 64, used = begin % 64;
      const uint64_t word = source[begin / 64] << used | (source[begin / 64 + 1] >> 1) >> (63 - used);
      aligned(word & ~uint64_t{0} << (64 - width), width);
    }
  }

  size_t bits() const { return static_cast<size_t>(next_ - begin_) * 64 + used_; }
  bool full() const { return next_ == last_; }

  /// Returns the number of words.
  [[gnu::always_inline]] size_t finish() {
    *next_ = pending_;
    return static_cast<size_t>(next_ - begin_) + (used_ != 0);
  }

 private:
  uint64_t *begin_, *next_, *last_;
  uint64_t pending_ = 0;
  unsigned used_ = 0;
};

using WordReader = BasicBitReader<true>;

}  // namespace pidmc::machine
