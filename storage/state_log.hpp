#pragma once

#include <mutex>

#include "storage/log_map.hpp"
#include "storage/log_reader.hpp"

namespace pidmc::storage {

/// A state's ordinal, and the start of the page that holds it or of any earlier one.
struct LogCursor {
  uint64_t pageOffset = 0;
  uint64_t ordinal = 0;
};

/// Writes a log (log_page.hpp), and reads the frontier from it.
class StateLog {
 public:
  /// Opens or creates the log, and drops what lies past `end`.
  StateLog(const std::string& path, uint64_t seed, LogMark end);

  /// From now on new pages are added to the map, which must hold all others.
  void keepUp(LogMap* map) { map_ = map; }

  const LogReader& reader() const { return reader_; }
  uint64_t states() const { return end_.states + open_.header.count; }
  /// What is written, and the latest small batches, which are not.
  LogPoint written() const { return end_.point(); }
  const Page& openPage() const { return open_; }

  /// The rows ascend. A large batch gets pages of its own, and so pages with narrow ranges of keys. Several
  /// threads may append at once, as long as none does anything else.
  void append(const uint64_t* rows, size_t count, size_t width, uint64_t depth);
  /// The same pages in the same order, encoded by a thread pool.
  void append(const uint64_t* rows, size_t count, size_t width, uint64_t depth, ThreadPool& threadPool);

  /// Writes the open page, and returns the end of the log.
  LogMark seal();
  /// Has the disk start on what is written, so that sync() finds little left to do.
  void startSync();
  /// Makes all that is sealed last.
  void sync();
  uint64_t syncedBytes() const { return syncedBytes_; }

  /// Fills `rows` with the `count` from `cursor` on, at `width`, which no page's width may exceed.
  void read(LogCursor& cursor, size_t count, size_t width, std::vector<uint64_t>& rows,
            ThreadPool& threadPool);

 private:
  void write(EncodedPages& pages);
  size_t readWholePages(LogCursor& cursor, size_t most, size_t width, uint64_t* rows, ThreadPool& threadPool);

  AppendFile file_;
  LogReader reader_;
  LogMap* map_ = nullptr;
  std::mutex appending_;
  LogMark end_;
  Page open_;
  EncodedPages closed_;
  uint64_t syncedBytes_ = 0, startedBytes_;
  bool isNew_;               ///< and its directory not synced
  std::vector<Page> pages_;  ///< by member of the thread pool that reads
  Page cached_;
  uint64_t cachedOffset_ = ~uint64_t{0};
};

}  // namespace pidmc::storage
