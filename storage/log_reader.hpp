#pragma once

#include "storage/disk.hpp"
#include "storage/log_page.hpp"
#include "storage/thread_pool.hpp"

namespace pidmc::storage {

inline std::string logPathIn(const std::string& shareDirectory) { return shareDirectory + "/states.log"; }

/// May be used by several threads at once, and beside a writer.
class LogReader {
 public:
  LogReader(std::string path, uint64_t seed) : file_(std::move(path)), seed_(seed) {}

  const std::string& path() const { return file_.path(); }
  uint64_t seed() const { return seed_; }
  PageHeader header(uint64_t offset) const;
  void read(uint64_t offset, const PageHeader& header, Page& page) const;
  void read(uint64_t offset, Page& page) const { read(offset, header(offset), page); }

  /// Reads the pages of a span into `page`, one after another, with few large reads.
  void read(LogSpan span, Page& page, const std::function<void()>& visit) const;
  void prefetch(uint64_t offset, uint64_t bytes) const { file_.prefetch(offset, bytes); }

  /// Moves `mark` back over one page, and returns that page's header.
  PageHeader stepBack(LogMark& mark) const;

  /// Moves `mark` forward over one page, and returns that page's header.
  PageHeader stepForward(LogMark& mark) const;

 private:
  void check(const PageHeader& header, uint64_t offset) const;
  void decode(uint64_t offset, const uint8_t* payload, Page& page) const;

  InputFile file_;
  uint64_t seed_;
};

/// Reads lists of spans with a thread pool, and keeps the disk some way ahead of it.
class SpanReader {
 public:
  using Visit = std::function<void(size_t member, const Page& page)>;

  SpanReader(const LogReader& log, ThreadPool& threadPool, const Poll& poll)
      : log_(log), threadPool_(threadPool), poll_(poll), pages_(threadPool.size()) {}

  /// The pages are widened to `width`, which none may exceed.
  void read(const std::vector<LogSpan>& spans, size_t width, const Visit& visit);

 private:
  const LogReader& log_;
  ThreadPool& threadPool_;
  const Poll& poll_;
  std::vector<Page> pages_;  ///< by member
};

}  // namespace pidmc::storage
