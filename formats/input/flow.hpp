#pragma once

#include "formats/input/reporter.hpp"

namespace pidmc::input {

/// The code of a process or a `do` block as one graph, with its calls written out, before it is cut into
/// steps.
struct Flow {
  enum class Role : uint8_t {
    Step,    ///< a step starts here
    Inner,   ///< goes on with the step before it
    Jump,    ///< does nothing
    Either,  ///< a Fork between steps
    /// Sets a parameter or a local. The step before it does that on arrival, or in a branch of `either` the
    /// step after it.
    Arrival,
    End,
  };

  struct Node {
    Role role;
    Instruction instruction;
    uint32_t statement = kNoIndex;  ///< for Step and Either
  };

  /// A label of the statement that has the nodes from `begin` to `end`.
  struct Label {
    uint32_t label, begin, end;
  };

  std::vector<Node> nodes;  ///< the first is the start, and the last is the End
  std::vector<Label> labels;
};

/// Adds the control points and the transitions of the processes, whose locals are declared.
void addSteps(const std::vector<Flow>& flows, Net& net, const Reporter& reporter);

/// The body of a `do` block, which has no node but Inner, Jump and End.
std::vector<Instruction> bodyOf(const Flow& flow);

[[noreturn]] void refuseCodeSize(const Reporter& reporter, size_t offset);

}  // namespace pidmc::input
