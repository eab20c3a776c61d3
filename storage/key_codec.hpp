#pragma once

#include <cstddef>
#include <cstdint>

// Rows are written as their XOR with the row before: first one byte per word, which says which of its bytes
// differ, then those bytes. Sorted keys shrink to two or three bytes, and decoding has no branches.
namespace pidmc::storage {

/// Both functions may touch this many bytes past the end of the coded bytes.
constexpr size_t kCodecSlack = 8;

inline size_t maxEncodedSize(size_t count, size_t width) { return count * width * 9 + kCodecSlack; }

/// Returns the number of bytes written.
size_t encodeRows(const uint64_t* rows, size_t count, size_t width, uint8_t* bytes);

/// Returns false if the bytes are not exactly `count` rows.
bool decodeRows(const uint8_t* bytes, size_t size, size_t count, size_t width, uint64_t* rows);

}  // namespace pidmc::storage
