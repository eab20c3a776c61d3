#pragma once

#include <span>

#include "model/net.hpp"

namespace pidmc {

/// Code as the passes see it, whatever its language: steps, each a body of instructions that starts at a
/// *point* and finishes at others. Variable 0 is the running thread.
///
/// The steps of a `.tnet` program are its transitions. Promela's are an *outline* of its statements, since
/// how its frames are laid out depends on what the passes find.
struct Routine {
  struct Step {
    uint32_t point;  ///< kNoIndex for a `do` block
    std::span<const Instruction> body;
  };

  Routine() = default;

  /// A step for each transition, in their order.
  explicit Routine(const Net& net) {
    for (const Transition& transition : net.transitions) steps.push_back({transition.point, transition.body});
  }

  std::vector<Step> steps;
};

}  // namespace pidmc
