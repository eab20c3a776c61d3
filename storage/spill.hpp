#pragma once

#include <optional>

#include "storage/state_log.hpp"

namespace pidmc::storage {

/// Candidates that wait on disk, as sorted batches in a log of their own. No checkpoint refers to it.
class Spill {
 public:
  /// Removes what an earlier process has left.
  Spill(const std::string& shareDirectory, size_t mapBytes)
      : path_(shareDirectory + "/waiting.log"), mapBytes_(mapBytes) {
    if (exists(path_)) removeTree(path_);
  }
  Spill(const Spill&) = delete;
  ~Spill() {
    try {
      clear();
    } catch (const StoreError&) {
      return;  // The next writer removes it.
    }
  }

  uint64_t rows() const { return log_ ? log_->states() : 0; }
  uint64_t bytes() const { return log_ ? log_->written().bytes : 0; }
  const LogMap& map() const { return map_.value(); }

  StateLog& log() {
    if (!log_) log_.emplace(path_, 0, LogMark{}).keepUp(&map_.emplace(mapBytes_));
    return *log_;
  }

  /// A file that is removed soon may never reach the disk.
  void clear() {
    if (!log_) return;
    log_.reset();
    map_.reset();
    removeTree(path_);
  }

 private:
  std::string path_;
  size_t mapBytes_;
  std::optional<LogMap> map_;
  std::optional<StateLog> log_;
};

}  // namespace pidmc::storage
