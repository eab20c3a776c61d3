#pragma once

#include "storage/log_map.hpp"
#include "storage/log_reader.hpp"

namespace pidmc::storage {

/// Keeps a LogMap beside its log, so that opening a store need not read the log. The file only ever describes
/// committed pages, which never change. Whatever it lacks, or all if it is damaged, is read from the log.
class MapFile {
 public:
  explicit MapFile(const LogReader& log) : path_(parentOf(log.path()) + "/states.map"), log_(log) {}

  /// Fills an empty map up to `end`. Writes nothing.
  void load(LogMap& map, LogPoint end, ThreadPool& threadPool, const Poll& poll);
  /// For the writer, after load(): a file that was of no use must not come to look right as the log grows.
  void removeIfUnused() const;
  /// Does nothing until the log has grown by enough to repay it.
  void save(const LogMap& map, LogPoint committed);

 private:
  void restore(LogMap& map, LogPoint end);

  std::string path_;
  const LogReader& log_;
  uint64_t savedBytes_ = 0;  ///< of the log
};

}  // namespace pidmc::storage
