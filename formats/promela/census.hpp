#pragma once

#include "formats/promela/control.hpp"

namespace pidmc::promela {

/// How many processes of each proctype there can be, and where that is plain, under which numbers.
struct Census {
  struct Count {
    uint32_t most = 0;  ///< that are ever started; above kMostProcesses if no bound is known
    bool isRun = false;
    std::vector<Value> numbers;  ///< of all of them, if it is known what they would be if no process ended
    bool hasTwins = false;       ///< two of them may start alike
  };

  /// Throws Mistake.
  Census(const Program& program, const std::vector<Control>& controls, KeptLayout& layout);

  std::vector<Count> counts;  ///< by proctype
  uint32_t active = 0;
  /// A `run` that may come after a process has ended, and so take its number.
  std::optional<Position> lateRun;
  /// A `run` that is not among those which one process makes in a fixed order.
  std::optional<Position> looseRun;
};

}  // namespace pidmc::promela
