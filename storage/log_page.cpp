#include "storage/log_page.hpp"

#include <algorithm>
#include <cstring>

#include "storage/checksum.hpp"
#include "storage/key_codec.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {
namespace {

/// A decoded page fits the processor's first cache.
constexpr size_t kPageWords = 4096;
/// Two varints of 64 bits. A word takes at most 9 bytes.
constexpr size_t kMaxLayerBytes = 20;
constexpr size_t kMaxPayloadBytes = kMaxKeyWords * 9 + kPageWords * kMaxLayerBytes;

static_assert(sizeof(PageHeader) == 48);

void putVarint(uint8_t*& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *out++ = static_cast<uint8_t>(value | 0x80);
  *out++ = static_cast<uint8_t>(value);
}

bool getVarint(const uint8_t*& in, const uint8_t* end, uint64_t& value) {
  value = 0;
  for (unsigned shift = 0; in != end && shift < 64; shift += 7) {
    value |= uint64_t{*in & 0x7FU} << shift;
    if (*in++ < 0x80) return true;
  }
  return false;
}

}  // namespace

size_t rowsPerPage(size_t width) { return std::max<size_t>(1, kPageWords / width); }

uint32_t headerSum(const PageHeader& header, uint64_t seed) {
  constexpr size_t kSkipped = sizeof header.headerSum;
  return static_cast<uint32_t>(
      checksum(reinterpret_cast<const char*>(&header) + kSkipped, sizeof header - kSkipped, seed));
}

bool isSound(const PageHeader& header, uint64_t seed) {
  return header.headerSum == headerSum(header, seed) && header.payloadBytes <= kMaxPayloadBytes;
}

bool decodePage(Page& page, const uint8_t* payload) {
  const PageHeader& header = page.header;
  if (header.width == 0 || header.width > kMaxKeyWords || header.count == 0 ||
      header.count > rowsPerPage(header.width)) {
    return false;
  }
  const uint8_t* in = payload;
  const uint8_t* const end = in + header.payloadBytes;
  page.layers.clear();
  uint64_t depth = header.firstDepth;
  uint64_t left = header.count;
  for (uint32_t layer = 0; layer < header.layers; ++layer) {
    uint64_t deeper = 0;
    uint64_t count = 0;
    if (!getVarint(in, end, deeper) || !getVarint(in, end, count) || count == 0 || count > left) return false;
    page.layers.push_back({depth += deeper, static_cast<uint32_t>(count)});
    left -= count;
  }
  page.rows.resize(size_t{header.count} * header.width);
  return left == 0 &&
         decodeRows(in, static_cast<size_t>(end - in), header.count, header.width, page.rows.data());
}

void EncodedPages::add(const uint64_t* rows, size_t count, size_t width, std::span<const Page::Layer> layers,
                       bool ascending) {
  const size_t room = sizeof(PageHeader) + layers.size() * kMaxLayerBytes + maxEncodedSize(count, width);
  bytes_.resize(std::max(bytes_.size(), size_ + room));
  uint8_t* const payload = &bytes_[size_ + sizeof(PageHeader)];
  uint8_t* out = payload;
  uint64_t depth = layers[0].depth;
  for (const Page::Layer& layer : layers) {
    putVarint(out, layer.depth - depth);
    putVarint(out, layer.count);
    depth = layer.depth;
  }
  out += encodeRows(rows, count, width, out);
  const PageHeader header{.payloadBytes = static_cast<uint32_t>(out - payload),
                          .count = static_cast<uint32_t>(count),
                          .width = static_cast<uint32_t>(width),
                          .layers = static_cast<uint32_t>(layers.size()),
                          .firstDepth = layers[0].depth,
                          .payloadSum = checksum(payload, static_cast<size_t>(out - payload), 0)};
  std::memcpy(&bytes_[size_], &header, sizeof header);
  const auto [low, high] =
      ascending ? std::pair(rows, rows + (count - 1) * width) : boundsOf(rows, count, width);
  entries_.push_back({size_, low, high});
  size_ += header.bytes();
}

PageHeader EncodedPages::place(const Entry& entry, uint64_t seed, LogMark& end) {
  PageHeader header;
  std::memcpy(&header, &bytes_[entry.offset], sizeof header);
  header.previousPageBytes = end.lastPageBytes;
  header.firstOrdinal = end.states;
  header.headerSum = headerSum(header, seed + end.bytes);
  std::memcpy(&bytes_[entry.offset], &header, sizeof header);
  end = {end.bytes + header.bytes(), end.states + header.count, static_cast<uint32_t>(header.bytes())};
  return header;
}

}  // namespace pidmc::storage
