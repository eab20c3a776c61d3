#pragma once

#include "formats/promela/analysis.hpp"

namespace pidmc::promela {

/// Which processes the model cannot tell apart. Exchanging two of them, and their numbers wherever those are
/// kept, then takes steps to steps.
///
/// Spin removes only its youngest process, which no exchange respects. So where anything is folded no process
/// is removed, and that must not show: it only leaves out steps that change nothing that is looked at.
struct Folding {
  Folding() = default;
  Folding(const Analysis& analysis, KeptLayout& layout);

  bool foldsAny() const { return !numbers.empty(); }

  std::map<uint32_t, std::vector<Value>> numbers;  ///< by proctype: those of its processes that are folded
  std::vector<Mistake> obstacles;                  ///< why others are not
};

}  // namespace pidmc::promela
