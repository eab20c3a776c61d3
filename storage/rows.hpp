#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

// In memory, keys are rows of 64-bit words, padded with zeros to a common width. No key starts with a zero
// word. Padding changes neither a key's order nor its hash.
namespace pidmc::storage {

/// Calls `work` with the width as a compile-time constant if it is a common one, and as a number otherwise.
template <class Work>
decltype(auto) withWidth(size_t width, const Work& work) {
  if (width == 1) return work(std::integral_constant<size_t, 1>{});
  if (width == 2) return work(std::integral_constant<size_t, 2>{});
  if (width == 3) return work(std::integral_constant<size_t, 3>{});
  return work(width);
}

template <class Width>
void copyRow(uint64_t* to, const uint64_t* from, Width width) {
  for (size_t word = 0; word < width; ++word) to[word] = from[word];
}

/// Copies `count` rows to another width. When narrowing, the dropped words must be zero.
inline void copyRows(uint64_t* to, size_t toWidth, const uint64_t* from, size_t fromWidth, size_t count) {
  if (toWidth == fromWidth) return copyRow(to, from, count * toWidth);
  for (; count > 0; --count, to += toWidth, from += fromWidth) {
    for (size_t word = 0; word < toWidth; ++word) to[word] = word < fromWidth ? from[word] : 0;
  }
}

template <class Width>
bool equalRows(const uint64_t* left, const uint64_t* right, Width width) {
  uint64_t difference = 0;
  for (size_t word = 0; word < width; ++word) difference |= left[word] ^ right[word];
  return difference == 0;
}

template <class Width>
bool lessRow(const uint64_t* left, const uint64_t* right, Width width) {
  size_t word = 0;
  while (word + 1 < width && left[word] == right[word]) ++word;
  return left[word] < right[word];
}

inline bool ascendStrictly(const uint64_t* rows, size_t count, size_t width) {
  for (; count > 1; --count, rows += width) {
    if (!lessRow(rows, rows + width, width)) return false;
  }
  return true;
}

/// The lowest and the highest of at least one row.
inline std::pair<const uint64_t*, const uint64_t*> boundsOf(const uint64_t* rows, size_t count,
                                                            size_t width) {
  const uint64_t *low = rows, *high = rows + (count - 1) * width;
  withWidth(width, [&](auto fixed) {
    for (const uint64_t* row = rows; row != rows + count * fixed; row += fixed) {
      if (lessRow(row, low, fixed)) low = row;
      if (lessRow(high, row, fixed)) high = row;
    }
  });
  return {low, high};
}

/// Drops the repeats from ascending rows, and returns the number that is left.
inline size_t dropRepeats(uint64_t* rows, size_t count, size_t width) {
  return withWidth(width, [&](auto fixed) {
    size_t kept = count != 0 ? 1 : 0;
    for (const uint64_t* row = rows + kept * fixed; row != rows + count * fixed; row += fixed) {
      const bool differs = !equalRows(row, rows + (kept - 1) * fixed, fixed);
      copyRow(rows + kept * fixed, row, fixed);
      kept += differs;
    }
    return kept;
  });
}

/// The number of the `count` ascending rows that are less than `key` in their first `words` words.
template <class Width, class Words>
size_t rowsBelow(const uint64_t* rows, size_t count, Width width, const uint64_t* key, Words words) {
  if (count == 0) return 0;
  size_t first = 0;
  for (; count > 1; count -= count / 2)
    first += lessRow(rows + (first + count / 2 - 1) * width, key, words) ? count / 2 : 0;
  return first + (lessRow(rows + first * width, key, words) ? 1 : 0);
}

/// Rows, and as much room again for work on them.
struct Workspace {
  Workspace part(size_t begin, size_t end) const {
    return {first + begin * width, second + begin * width, end - begin, width};
  }

  uint64_t* first;
  uint64_t* second;
  size_t rows;
  size_t width;
};

__extension__ using Wide = unsigned __int128;

/// Maps a hash evenly, and in order, onto 0 to `size` - 1.
inline size_t scaled(uint64_t hash, size_t size) { return static_cast<size_t>(Wide{hash} * size >> 64); }

inline uint64_t fold(uint64_t value, uint64_t factor) {
  const Wide product = Wide{value} * factor;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

/// Part of the store format, since it decides which share owns a key.
template <class Width>
uint64_t hashRow(const uint64_t* row, Width width) {
  uint64_t sum = 0;
  for (size_t word = 0; word < width; ++word)
    sum += fold(row[word], 0x9E3779B97F4A7C15ULL + word * 0xD6E8FEB86659FD92ULL);
  return fold(sum, 0xA0761D6478BD642FULL);
}

inline uint32_t ownerOf(uint64_t hash, uint32_t shares) {
  return static_cast<uint32_t>(scaled(hash * 0xE7037ED1A0B428DBULL, shares));
}

}  // namespace pidmc::storage
