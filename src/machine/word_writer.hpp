#pragma once

#include <bit>
#include <cstdint>

#include "pid/bits.hpp"

namespace pidmc::machine {

/// Finding a number's highest bit is slow on some processors, and most numbers are small.
constexpr uint8_t kGammaBits[] = {0, 1, 3, 3, 5, 5, 5, 5, 7, 7, 7, 7, 7, 7, 7, 7};
constexpr uint8_t kLeadingZeros[] = {4, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0};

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

  [[gnu::always_inline]] void gamma(uint64_t value) {
    if (value < std::size(kGammaBits)) [[likely]]
      return field(value, kGammaBits[value]);
    unsigned width = std::bit_width(value);
    if (width > 32) [[unlikely]] {
      aligned(0, width - 1);
    } else {
      width += width - 1;
    }
    field(value, width);
  }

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

/// The reverse. The words are followed by two of zeros, where it stays if it is asked for more.
class WordReader {
 public:
  WordReader(const uint64_t* words, size_t count) : words_(words), count_(count) {}

  [[gnu::always_inline]] uint64_t wordAt(size_t bit) const {
    const size_t word = std::min(bit / 64, count_);
    return words_[word] << bit % 64 | (words_[word + 1] >> 1) >> (63 - bit % 64);
  }

  [[gnu::always_inline]] uint64_t field(unsigned width) {
    const uint64_t word = wordAt(position);
    position += width;
    return width == 0 ? 0 : word >> (64 - width);
  }

  [[gnu::always_inline]] uint64_t gamma() {
    const uint64_t ahead = wordAt(position);
    if (ahead >> 60 != 0) [[likely]] {
      const unsigned width = 2 * kLeadingZeros[ahead >> 60] + 1;
      position += width;
      return ahead >> (64 - width);
    }
    if (ahead == 0) throw KeyError("a number in the key has no end");
    const auto zeros = static_cast<unsigned>(std::countl_zero(ahead));
    position += zeros;
    return field(zeros + 1);
  }

  int64_t number() {
    const uint64_t length = gamma() - 1;
    if (length > 64) throw KeyError("a number in the key is too long");
    const uint64_t zigzag = field(static_cast<unsigned>(length));
    return static_cast<int64_t>(zigzag >> 1 ^ (0 - (zigzag & 1)));
  }

  size_t position = 0;

 private:
  const uint64_t* words_;
  size_t count_;
};

}  // namespace pidmc::machine
