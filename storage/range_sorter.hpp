#pragma once

#include "storage/log_map.hpp"
#include "storage/log_reader.hpp"
#include "storage/rows.hpp"

namespace pidmc::storage {

/// Sorts a stretch of a log without a temporary file. Pages cover narrow ranges of keys, so the keys are cut
/// into ranges that fit in memory, and each range is gathered from just the pages that reach into it.
/// Neighbouring ranges make a *part*, which is one thread's task.
class RangeSorter {
 public:
  struct Sizes {
    uint64_t smallestPart, largestPart, largestRange;
  };
  /// Is given a part's batches in order. Their rows ascend strictly, and both buffers are its own meanwhile.
  using Visit = std::function<void(size_t member, size_t part, Workspace batch)>;
  using EndPart = std::function<void(size_t part)>;

  RangeSorter(const LogReader& log, const LogMap& map, LogSpan stretch, Workspace space, Sizes sizes,
              ThreadPool& threadPool, const Poll& poll);

  size_t parts() const { return firstRanges_.size() - 1; }
  /// How often run() will read the average state.
  uint64_t passes() const {
    return map_.costOfRanges(stretch_, splitters_, space_.width) / stretch_.states();
  }

  void run(const Visit& visit, const EndPart& endPart = {});

 private:
  void sortRange(size_t range, Workspace space, SpanReader& reader,
                 const std::function<void(Workspace)>& visit) const;

  const LogReader& log_;
  const LogMap& map_;
  LogSpan stretch_;
  Workspace space_;
  ThreadPool& threadPool_;
  const Poll& poll_;
  std::vector<uint64_t> splitters_;  ///< rows; each starts a range, from the second on
  std::vector<size_t> firstRanges_;  ///< by part
};

}  // namespace pidmc::storage
