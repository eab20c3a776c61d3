#pragma once

#include "firing/sample.hpp"

namespace pidmc {

/// Slots whose sum no firing can raise above `bound`.
struct Invariant {
  std::vector<uint32_t> slots;
  Value bound = 0;
  bool exact = false;  ///< the sum never changes
};

/// Searches, within a budget, for invariants that cover the slots. Each one found is proven by induction.
std::vector<Invariant> findInvariants(const FlatNet& net, const Sample& sample);

}  // namespace pidmc
