#pragma once

#include <optional>

#include "model/analysis.hpp"
#include "support/random_programs.hpp"

// Runs a random program from its syntax tree. A thread is the list of statements that it has still to do.
namespace pidmc::reference {

struct ProgramFigures {
  uint64_t states = 0, edges = 0, depth = 0, deadlocks = 0;
  /// The steps of a shortest run that fails an assertion, or gets stuck; -1 if there is none.
  int64_t toFailure = -1, toStuck = -1;
  /// Some step has a result that depends on the order of a loop. The other figures then mean nothing.
  bool dependsOnOrder = false;
};

/// Nothing if there are more than `limit` classes of states, or too many pids in one.
std::optional<ProgramFigures> explore(const test::ProgramSyntax& program, Relations kept, size_t limit);

}  // namespace pidmc::reference
