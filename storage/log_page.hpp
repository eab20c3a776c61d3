#pragma once

#include <cstdint>
#include <span>
#include <vector>

// The state log holds each state once, layer after layer, in checksummed pages. Its unexpanded end is the
// frontier; it is the write-ahead log of the RocksDB index; and a state's ordinal in it is its number.
namespace pidmc::storage {

/// The longest key, in words.
constexpr size_t kMaxKeyWords = size_t{1} << 15;

/// A point between two pages.
struct LogPoint {
  uint64_t bytes = 0;
  uint64_t states = 0;
};

/// One from which the pages can be walked backwards.
struct LogMark {
  LogPoint point() const { return {bytes, states}; }

  uint64_t bytes = 0;
  uint64_t states = 0;
  uint32_t lastPageBytes = 0;
};

/// Consecutive pages.
struct LogSpan {
  /// Large enough for a disk to stream, and small enough for a processor's second cache.
  static constexpr uint64_t kBytesReadAtOnce = uint64_t{1} << 17;

  uint64_t bytes() const { return end.bytes - begin.bytes; }
  uint64_t states() const { return end.states - begin.states; }

  /// Grows by a neighbour, if the two can be read at once.
  bool takeIn(const LogSpan& other) {
    if (bytes() + other.bytes() > kBytesReadAtOnce) return false;
    if (other.begin.bytes == end.bytes) {
      end = other.end;
      return true;
    }
    if (other.end.bytes == begin.bytes) {
      begin = other.begin;
      return true;
    }
    return false;
  }

  LogPoint begin, end;
};

struct PageHeader {
  uint32_t headerSum = 0;
  uint32_t payloadBytes = 0;
  uint32_t previousPageBytes = 0;
  uint32_t count = 0;
  uint32_t width = 0;
  uint32_t layers = 0;  ///< consecutive pieces of layers; many, if layers are thin
  uint64_t firstOrdinal = 0;
  uint64_t firstDepth = 0;
  uint64_t payloadSum = 0;

  uint64_t bytes() const { return sizeof(PageHeader) + payloadBytes; }
};

struct Page {
  struct Layer {
    uint64_t depth;
    uint32_t count;
  };

  const uint64_t* row(size_t index) const { return rows.data() + index * header.width; }
  std::span<const uint64_t> key(size_t index) const { return {row(index), header.width}; }

  PageHeader header;
  std::vector<Layer> layers;
  std::vector<uint64_t> rows;
  std::vector<uint8_t> payload;
};

size_t rowsPerPage(size_t width);

/// `seed` is the log's, plus the page's offset.
uint32_t headerSum(const PageHeader& header, uint64_t seed);
bool isSound(const PageHeader& header, uint64_t seed);

/// Fills `page.layers` and `page.rows` from its header and a payload, which kCodecSlack bytes must follow.
/// Returns false if they do not agree.
bool decodePage(Page& page, const uint8_t* payload);

/// Pages that are ready but for their place in a log.
class EncodedPages {
 public:
  struct Entry {
    size_t offset;
    const uint64_t *low, *high;  ///< among the rows that it was made of
  };

  /// `ascending` spares the search for its lowest and its highest row.
  void add(const uint64_t* rows, size_t count, size_t width, std::span<const Page::Layer> layers,
           bool ascending);
  void clear() {
    entries_.clear();
    size_ = 0;
  }

  const std::vector<Entry>& entries() const { return entries_; }
  std::span<const uint8_t> bytes() const { return {bytes_.data(), size_}; }

  /// Completes the header of the page that will follow `end`, and moves `end` past it.
  PageHeader place(const Entry& entry, uint64_t seed, LogMark& end);

 private:
  std::vector<Entry> entries_;
  std::vector<uint8_t> bytes_;
  size_t size_ = 0;
};

}  // namespace pidmc::storage
