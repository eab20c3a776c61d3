#pragma once

#include "firing/path_enumerator.hpp"

namespace pidmc {

/// A For that is about to run.
struct LoopEntry {
  const Transition& transition;
  uint32_t instruction;
  PathEnumerator::Runner runner;
  const State& state;
  const Value* variables;
};

/// Throws ModelError unless the loop has the same outcomes for every order of `elements`. A key keeps no
/// order among pids or symmetric values, so any other loop would make the result depend on their names.
void requireAnyOrder(const LoopEntry& loop, const std::vector<Value>& elements, const Interrupt& interrupt);

}  // namespace pidmc
