#pragma once

#include "decide/cursor.hpp"

namespace pidmc::deciding {

/// Turns paths into saved traces, on the model as it is written. Threads may share it, each for another slot.
struct TraceDesk {
  struct Result {
    SavedTrace trace;
    std::string fault;  ///< what the judge of traces has found wrong with it
  };

  /// `slot` is as for a TraceWriter.
  Result save(size_t slot, Cursor& cursor, const Path& path, std::optional<size_t> goal) const;

  const Net& net;
  const storage::StoreDirectory& directory;
  const RunRecord& record;  ///< only its number is read
  const Interrupt& interrupt;
};

}  // namespace pidmc::deciding
