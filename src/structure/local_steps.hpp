#pragma once

#include "model/net.hpp"

namespace pidmc {

/// The private steps of a program's processes, given the formulas that look at it.
std::vector<PrivateSteps> privateStepsOf(const Net& net, const std::vector<const Expr*>& formulas);

}  // namespace pidmc
