#include "storage/key_codec.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace pidmc::storage {
namespace {

// A control byte: bits 3 to 5 count the equal low bytes; bits 0 to 2 count the bytes written, or bit 7
// says 8.
constexpr unsigned kShiftMask = 0x38;

constexpr size_t lengthOf(unsigned control) { return (control & 0x80) != 0 ? 8 : control & 7; }

struct Control {
  uint64_t mask;
  uint64_t length;
};

constexpr std::array<Control, 256> kControls = [] {
  std::array<Control, 256> controls{};
  for (unsigned control = 0; control < controls.size(); ++control) {
    const size_t length = lengthOf(control);
    controls[control] = {length == 8 ? ~uint64_t{0} : (uint64_t{1} << 8 * length) - 1, length};
  }
  return controls;
}();

}  // namespace

size_t encodeRows(const uint64_t* rows, size_t count, size_t width, uint8_t* bytes) {
  const size_t words = count * width;
  uint8_t* out = bytes + words;
  for (size_t index = 0; index < words; ++index) {
    uint64_t difference = rows[index] ^ (index < width ? 0 : rows[index - width]);
    const unsigned shift = std::countr_zero(difference) & kShiftMask;
    difference >>= shift;
    const unsigned length = (std::bit_width(difference) + 7) / 8;
    bytes[index] = static_cast<uint8_t>(shift | (length & 7) | (length & 8) << 4);
    std::memcpy(out, &difference, sizeof difference);
    out += length;
  }
  return static_cast<size_t>(out - bytes);
}

bool decodeRows(const uint8_t* bytes, size_t size, size_t count, size_t width, uint64_t* rows) {
  const size_t words = count * width;
  if (size < words) return false;
  size_t at = words;
  const auto next = [&](size_t index) {
    const unsigned control = bytes[index];
    uint64_t difference = 0;
    std::memcpy(&difference, bytes + std::min(at, size), sizeof difference);
    at += kControls[control].length;
    return (difference & kControls[control].mask) << (control & kShiftMask);
  };
  if (width == 1) {
    uint64_t row = 0;
    for (size_t index = 0; index < words; ++index) rows[index] = row ^= next(index);
  } else {
    for (size_t index = 0; index < words; ++index)
      rows[index] = next(index) ^ (index < width ? 0 : rows[index - width]);
  }
  return at == size;
}

}  // namespace pidmc::storage
