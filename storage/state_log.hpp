#pragma once

#include <span>

#include "storage/disk.hpp"

// The state log holds each state once, layer after layer, in checksummed pages. Its unexpanded end is the
// frontier; it is the write-ahead log of the RocksDB index; and a state's ordinal in it is its number.
namespace pidmc::storage {

/// The longest key, in words.
constexpr size_t kMaxKeyWords = size_t{1} << 15;

/// A point between two pages.
struct LogMark {
  uint64_t bytes = 0;
  uint64_t states = 0;
  uint32_t lastPageBytes = 0;
};

/// A state's ordinal, and the start of the page that holds it or of any earlier one.
struct LogCursor {
  uint64_t pageOffset = 0;
  uint64_t ordinal = 0;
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

/// Fills `page.layers` and `page.rows` from its header and payload. Returns false if they do not agree.
bool decodePage(Page& page);

/// May be used by several threads at once, and beside a writer.
class LogReader {
 public:
  LogReader(const std::string& shareDirectory, uint64_t seed);

  const std::string& path() const { return file_.path(); }
  PageHeader header(uint64_t offset) const;
  void read(uint64_t offset, const PageHeader& header, Page& page) const;
  void read(uint64_t offset, Page& page) const { read(offset, header(offset), page); }

  /// Moves `mark` back over one page, and returns that page's header.
  PageHeader stepBack(LogMark& mark) const;

  /// Moves `mark` forward over one page, and returns that page's header.
  PageHeader stepForward(LogMark& mark) const;

 private:
  InputFile file_;
  uint64_t seed_;
};

class StateLog {
 public:
  /// Opens or creates the log, and drops what lies past `end`.
  StateLog(const std::string& shareDirectory, uint64_t seed, LogMark end);

  const LogReader& reader() const { return reader_; }
  uint64_t states() const { return end_.states + open_.header.count; }

  /// A large batch gets pages of its own, so a sorted one gives pages with narrow ranges of keys.
  void append(const uint64_t* rows, size_t count, size_t width, uint64_t depth);

  /// Writes the open page, and returns the end of the log.
  LogMark seal();
  /// Makes all that is sealed last.
  void sync() {
    file_.sync();
    syncedBytes_ = end_.bytes - unwrittenBytes_;
  }
  uint64_t syncedBytes() const { return syncedBytes_; }

  /// Appends `count` rows from `cursor` on to `rows`, at `width`, which no page's width may exceed.
  void read(LogCursor& cursor, size_t count, size_t width, std::vector<uint64_t>& rows);

 private:
  void encodePage(PageHeader header, std::span<const Page::Layer> layers, const uint64_t* rows);
  void closeOpenPage();
  void writeOut();

  AppendFile file_;
  LogReader reader_;
  uint64_t seed_;
  LogMark end_;
  Page open_;
  std::vector<uint8_t> unwritten_;
  size_t unwrittenBytes_ = 0;
  uint64_t syncedBytes_ = 0;
  Page cached_;
  uint64_t cachedOffset_ = ~uint64_t{0};
};

}  // namespace pidmc::storage
