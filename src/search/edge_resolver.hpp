#pragma once

#include "search/stored_states.hpp"

namespace pidmc {

/// The edges of one expanded state.
struct StateEdges {
  uint64_t number;
  std::span<const uint64_t> targets;
  std::span<const uint32_t> transitions;
  std::span<const uint8_t> label;
};

struct EdgeRequest {
  Edges edges = Edges::Every;
  uint64_t firstNumber = 0;
  size_t memory = 0, threads = 1;
  /// If there are `labelBytes`, `label` fills in that many zeroed bytes for each state; it runs on any
  /// thread.
  size_t labelBytes = 0;
  std::function<void(Expander&, uint8_t*)> label;
  std::function<void(const StateEdges&)> visit;
};

/// Expands the expanded states again, in the order of their numbers, and gives their edges with numbers for
/// keys. Successors are gathered in a table that fits `memory`; then the log is read backwards until all have
/// turned up.
void resolveEdges(const StateSpace& space, const StoredStates& states, const Interrupt& interrupt,
                  const EdgeRequest& request);

}  // namespace pidmc
