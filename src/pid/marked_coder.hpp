#pragma once

#include "pid/program_coder.hpp"

namespace pidmc {

/// Keys of states in which some values are pointed at. Two are equal exactly if a renaming that keeps the
/// relations turns one state into the other, and each mark into the one at the same position. A marked pid
/// counts as active.
class MarkedCoder {
 public:
  using Mark = Bearer;

  /// Marks may be pids, symmetric values, or of `otherTypes`.
  MarkedCoder(const Net& net, Relations kept, std::span<const Domain> otherTypes, const Interrupt& interrupt);

  std::vector<uint64_t> keyOf(const State& state, std::span<const Mark> marks);
  /// Of the last state. Where two keys are equal, equal names give the renaming.
  const Names& names() const { return coder_.names(); }

 private:
  const size_t ownPlaces_;
  const Net marked_;  ///< with a place for the marks of each type
  ProgramCoder coder_;
};

}  // namespace pidmc
