#pragma once

#include "search/pause.hpp"
#include "search/record.hpp"
#include "search/supervisor.hpp"
#include "storage/store_directory.hpp"

namespace pidmc {

/// Compares the store's free space with what the next piece of work will take, so that a run stops at a
/// checkpoint rather than on a failed write.
class DiskWatch {
 public:
  struct Shortage {
    std::string purpose;
    uint64_t needed = 0, free = 0;
  };

  DiskWatch(const storage::StoreDirectory& directory, const RunRecord& record)
      : directory_(directory), record_(record) {}

  /// Whether `bytes` fit beside a checkpoint. If not, shortage() tells more.
  bool hasRoom(uint64_t bytes, std::string_view purpose);
  const std::optional<Shortage>& shortage() const { return shortage_; }

  /// True once a second: how often a need that takes a walk through directories is worked out again.
  bool takeSurvey();

 private:
  const storage::StoreDirectory& directory_;
  const RunRecord& record_;
  std::optional<Shortage> shortage_;
  Clock::time_point nextSurvey_;
};

}  // namespace pidmc
