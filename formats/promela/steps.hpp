#pragma once

#include "formats/promela/terms.hpp"

namespace pidmc::promela {

/// Who executes a Note, and what.
struct Noted {
  uint32_t proctype, node;
};

struct Steps {
  /// By a Note's `index`. Its arguments are the number of the process, and then the values that it prints.
  std::vector<Noted> notes;
  std::vector<std::vector<uint32_t>> statements;  ///< by proctype and node
};

/// Adds a transition for each family, and what makes the first state.
///
/// A transition's body looks at where its process stands, and goes on for as long as Spin would store no
/// state: through an `atomic` until that ends or blocks, and at a rendezvous into the code of the receiver.
/// So each way through it is one of Spin's transitions. Steps that need `timeout` are in a transition of
/// their own, the last resort.
Steps addSteps(Terms& terms, bool isFair, Net& net);

}  // namespace pidmc::promela
