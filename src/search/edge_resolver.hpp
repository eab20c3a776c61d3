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

/// Finds the successors of the state that an expander has loaded, in its place, and appends words of its own
/// about them. One per thread.
using Annotate = std::function<void(Expander&, SuccessorSink&, std::vector<uint16_t>& notes)>;

struct EdgeRequest {
  Edges edges = Edges::Every;
  uint64_t firstNumber = 0;
  size_t memory = 0, threads = 1;
  /// If there are `labelBytes`, `label` fills in that many zeroed bytes for each state; it runs on any
  /// thread.
  size_t labelBytes = 0;
  std::function<void(Queries&, uint8_t*)> label;
  std::function<void(const StateEdges&)> visit;
  /// Optional. A state's notes are given to `noted` in order too, but may come long before its edges.
  std::function<Annotate()> annotator;
  std::function<void(uint64_t number, std::span<const uint16_t> notes)> noted;
  /// Optional: whether to hand over what has been gathered, though there is room for more.
  std::function<bool()> isAwaited;
};

/// Expands the expanded states again, in the order of their numbers, and gives their edges with numbers for
/// keys. Successors are gathered in a table that fits `memory`; then the pages that may hold them are read,
/// backwards, until all have turned up.
void resolveEdges(const StateSpace& space, const StoredStates& states, const Interrupt& interrupt,
                  const EdgeRequest& request);

}  // namespace pidmc
