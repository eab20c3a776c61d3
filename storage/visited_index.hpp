#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "storage/thread_pool.hpp"
#include "storage/visited_counts.hpp"

namespace pidmc::storage {

/// The visited set on disk: a RocksDB with one key per state and no values. It only ever takes in the next
/// stretch of the committed state log, atomically, so its size says how much of the log it holds.
///
/// Under levelled compaction an ingested file sinks to the level above the first that it overlaps, so the
/// files of one stretch share a level. (Under universal compaction each would stay in level 0, as a run of
/// its own.) RocksDB merges nothing by itself.
class VisitedIndex {
 public:
  enum class Access : uint8_t { Write, ReadOnly };

  /// Writes ascending keys into a file for ingest(). One per thread.
  class FileWriter {
   public:
    FileWriter(const VisitedIndex& index, const std::string& path);
    ~FileWriter();
    void add(const uint64_t* rows, size_t count, size_t width);
    void finish();

   private:
    struct Impl;
    std::unique_ptr<Impl> impl_;
  };

  /// Opens the database. For writing, one that is missing is created empty.
  VisitedIndex(const std::string& shareDirectory, size_t cacheBytes, Access access = Access::Write);
  ~VisitedIndex();

  static std::string pathIn(const std::string& shareDirectory) { return shareDirectory + "/visited"; }

  /// False also for a database whose creation was cut short.
  static bool existsIn(const std::string& shareDirectory);
  static void removeFrom(const std::string& shareDirectory);

  uint64_t size() const { return size_; }

  uint64_t bytes() const;
  uint64_t files() const;

  /// The sorted runs, each of which a look-up has to probe; at least 1.
  size_t runs() const { return std::max<size_t>(1, runs_.size()); }

  /// Suits the tables to keys of this width, and returns the most of them that one file should hold.
  size_t prepareFor(size_t width);

  /// An empty directory for the files of the next ingest().
  std::string freshIncomingDirectory() const;

  /// The free space that merge() would take; 0 if no merge is due after that many look-ups since the last.
  uint64_t roomToMerge(uint64_t lookups) const;
  /// Merges the newest runs, if that is due. If `poll` throws, nothing more can be merged or ingested.
  void merge(uint64_t lookups, size_t threads, const Poll& poll);

  /// Empties it, to be filled again in fewer runs. That counts as a merge.
  void clear();

  IndexUpkeep upkeep() const { return upkeep_; }

  /// Takes in files that do not overlap one another and hold `count` new keys in all.
  void ingest(const std::vector<std::string>& files, uint64_t count);

  /// Zeroes the first word of each of the sorted rows that the index holds. Thread-safe.
  void strikeKnown(uint64_t* rows, size_t count, size_t width) const;

  /// Reads every key, and with it every checksum.
  void forEach(const std::function<void(std::span<const uint64_t>)>& visit) const;

 private:
  struct Run {
    int level;
    uint64_t bytes;
    std::vector<std::string> files;
  };

  void open(Access access);
  void listRuns();
  std::span<const Run> runsToMerge(uint64_t lookups) const;

  struct Impl;
  std::unique_ptr<Impl> impl_;
  uint64_t size_ = 0;
  std::vector<Run> runs_;  ///< newest first
  IndexUpkeep upkeep_;
};

}  // namespace pidmc::storage
