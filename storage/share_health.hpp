#pragma once

#include <optional>
#include "storage/log_reader.hpp"

namespace pidmc::storage {

/// What reading all of one share's committed files has shown so far.
struct ShareHealth {
  /// These throw what `poll` throws, and StoreError for a file that may not be read.
  void examineLog(const std::string& share, uint64_t seed, LogMark end, const Poll& poll);
  /// A missing index is no fault, since it may lag. Its keys are read only if the log is sound.
  void examineIndex(const std::string& share, uint64_t seed, LogMark end, const Poll& poll);

  uint64_t soundBytes = UINT64_MAX;  ///< of the log, before its first damaged page
  uint64_t indexed = 0;
  std::optional<DamagedFile> logFault, indexFault;
};

}  // namespace pidmc::storage
