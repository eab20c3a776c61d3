#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

namespace pidmc {

/// A key is a string of bits, most significant first, followed by zeros for ever. Its first word is not 0.
using KeyView = std::span<const uint64_t>;

inline KeyView trimmed(KeyView key) {
  while (key.size() > 1 && key.back() == 0) key = key.first(key.size() - 1);
  return key;
}

/// Bits that are no key of the net at hand.
class KeyError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The number of bits that tell `choices` things apart.
inline unsigned bitsFor(uint64_t choices) { return choices <= 1 ? 0 : std::bit_width(choices - 1); }

/// Finding a number's highest bit is slow on some processors, and most numbers are small.
constexpr uint8_t kGammaBits[] = {0, 1, 3, 3, 5, 5, 5, 5, 7, 7, 7, 7, 7, 7, 7, 7};
constexpr uint8_t kLeadingZeros[] = {4, 3, 2, 2, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0};

/// The length of the Elias gamma code of a number from 1 up.
inline unsigned gammaBits(uint64_t value) {
  return value < std::size(kGammaBits) ? kGammaBits[value] : 2 * std::bit_width(value) - 1;
}

/// That code is the number itself, after a zero for each of its bits but the first.
template <class Writer>
[[gnu::always_inline]] inline void writeGamma(Writer& out, uint64_t value) {
  if (value >> 32 == 0) [[likely]]
    return out.field(value, gammaBits(value));
  out.field(0, std::bit_width(value) - 1);
  out.field(value, std::bit_width(value));
}

/// A bit string. The first word is inline; a longer one stands whole in a CodeArena.
struct Code {
  uint64_t head = 0;
  uint32_t bits = 0;
  uint32_t start = 0;

  uint32_t words() const { return (bits + 63) / 64; }
};

class CodeArena {
 public:
  /// Lexicographic order; for prefix-free codes 0 means equal.
  [[gnu::always_inline]] int compare(const Code& left, const Code& right) const {
    if (left.head != right.head) return left.head < right.head ? -1 : 1;
    const uint32_t common = std::min(left.words(), right.words());
    for (uint32_t index = 1; index < common; ++index) {
      const uint64_t a = words_[left.start + index];
      const uint64_t b = words_[right.start + index];
      if (a != b) return a < b ? -1 : 1;
    }
    return 0;
  }

  /// Valid while `code` lives and the arena is not written to.
  KeyView view(const Code& code) const {
    return code.bits <= 64 ? KeyView(&code.head, 1) : KeyView(words_.data() + code.start, code.words());
  }

  size_t size() const { return words_.size(); }
  void truncate(size_t size) { words_.resize(size); }

 private:
  friend class CodeWriter;
  [[gnu::noinline]] void push(uint64_t word) { words_.push_back(word); }
  std::vector<uint64_t> words_;
};

/// Builds one Code. Only one writer may be at work in an arena at a time. All of it is inlined so that the
/// pending word stays in a register; that is a third of the time that a key takes.
class CodeWriter {
 public:
  explicit CodeWriter(CodeArena& arena) : arena_(arena) {}

  [[gnu::always_inline]] void bit(bool value) { aligned(uint64_t{value} << 63, 1); }

  [[gnu::always_inline]] void field(uint64_t value, unsigned width) {
    if (width != 0) aligned(value << (64 - width), width);
  }

  [[gnu::always_inline]] void gamma(uint64_t value) { writeGamma(*this, value); }

  [[gnu::always_inline]] void code(const Code& code) { this->code(code, arena_); }

  [[gnu::always_inline]] void code(const Code& code, const CodeArena& source) {
    aligned(code.head, std::min(64U, code.bits));
    for (uint32_t done = 64; done < code.bits; done += 64) {
      aligned(source.words_[code.start + done / 64], std::min(64U, code.bits - done));
    }
  }

  /// A field of 1 to 63 bits and a code, in one step if they fit a word.
  [[gnu::always_inline]] void fieldAndCode(uint64_t value, unsigned width, const Code& code) {
    if (width + code.bits <= 64)
      return aligned(value << (64 - width) | code.head >> width, width + code.bits);
    field(value, width);
    this->code(code);
  }

  [[gnu::always_inline]] Code finish() {
    if (bits_ < 64) return {pending_, bits_, 0};
    if (bits_ % 64 != 0) arena_.push(pending_);
    const auto start = static_cast<uint32_t>(arena_.size() - (bits_ + 63) / 64);
    return {arena_.words_[start], bits_, start};
  }

 private:
  [[gnu::always_inline]] void aligned(uint64_t word, unsigned width) {
    const unsigned used = bits_ % 64;
    pending_ |= word >> used;
    bits_ += width;
    if (used + width >= 64) [[unlikely]] {
      arena_.push(pending_);
      pending_ = (word << 1) << (63 - used);
    }
  }

  CodeArena& arena_;
  uint64_t pending_ = 0;
  uint32_t bits_ = 0;
};

/// Reads a key, and zeros past its end. If it `IsPadded`, two words of zeros follow it in memory, which
/// spares a branch for each word.
template <bool IsPadded>
class BasicBitReader {
 public:
  explicit BasicBitReader(KeyView key) : words_(key.data()), count_(key.size()) {}

  /// The 64 bits from `start` on.
  [[gnu::always_inline]] uint64_t wordAt(size_t start) const {
    const size_t index = indexOf(start);
    return word(index) << start % 64 | (word(index + 1) >> 1) >> (63 - start % 64);
  }

  bool bit() {
    const size_t at = position++;
    return (word(indexOf(at)) << at % 64) >> 63 != 0;
  }

  [[gnu::always_inline]] uint64_t field(unsigned width) {
    const uint64_t ahead = wordAt(position);
    position += width;
    return width == 0 ? 0 : ahead >> (64 - width);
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

  /// A signed number, from the `length` bits of its zigzag value.
  int64_t number(uint64_t length) {
    if (length > 64) throw KeyError("a number in the key is too long");
    const uint64_t zigzag = field(static_cast<unsigned>(length));
    return static_cast<int64_t>(zigzag >> 1 ^ (0 - (zigzag & 1)));
  }

  size_t position = 0;

 private:
  size_t indexOf(size_t at) const { return IsPadded ? std::min(at / 64, count_) : at / 64; }
  uint64_t word(size_t index) const { return IsPadded || index < count_ ? words_[index] : 0; }

  const uint64_t* words_;
  size_t count_;
};

using BitReader = BasicBitReader<false>;

}  // namespace pidmc
