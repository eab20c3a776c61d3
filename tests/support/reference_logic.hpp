#pragma once

#include "support/reference.hpp"

namespace pidmc::reference {

/// Decides an LTL or CTL formula over `count`, `enabled` and `deadlock` by plain iteration: CTL by its
/// fixed-point equations, and LTL by guessing in every state which temporal subformulas hold.
bool holds(const Net& net, const Quotient& graph, const Property& property);

}  // namespace pidmc::reference
