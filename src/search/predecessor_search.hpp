#pragma once

#include "search/active_run.hpp"
#include "search/serialisation.hpp"
#include "storage/log_reader.hpp"

namespace pidmc {

/// An empty key is none.
void keepSmaller(std::vector<uint64_t>& kept, KeyView other);

/// Expands one rank's layers again, last first, to find states that lead to given ones.
///
/// A step changes little, so a predecessor's key is mostly like its successor's, and comparing two keys is
/// far cheaper than expanding one. The first pass over a layer expands only the most alike of each page, and
/// each further pass more of the rest.
class PredecessorSearch {
 public:
  static constexpr size_t kPasses = 3;

  explicit PredecessorSearch(ActiveRun& run);
  ~PredecessorSearch();

  const std::string& logPath() const { return log_.path(); }
  /// Each depth must be less than the one before.
  void moveTo(uint64_t depth);
  /// Some predecessor of each key for which that pass has one.
  Keys findAny(Keys wanted, size_t pass);
  Keys findSmallest(const Keys& wanted);

 private:
  class Examiner;

  Keys search(Keys wanted, std::optional<size_t> pass);

  const storage::Poll poll_;
  const size_t width_;
  storage::LogReader log_;
  storage::ThreadPool threadPool_;
  storage::SpanReader reader_;
  std::vector<std::unique_ptr<Examiner>> examiners_;
  storage::LogMark unread_;
  storage::Page mixed_;  ///< a page of several layers, less those that have been passed
  size_t rowsLeft_ = 0;

  // The layer is these pages, and these rows of pages that it shares.
  std::vector<storage::LogSpan> spans_;
  std::vector<uint64_t> rows_;
  Keys measure_;  ///< what the first pass wanted. All passes rank by it, so that together they miss no state
};

}  // namespace pidmc
