#pragma once

#include "model/function_ref.hpp"
#include "passes/routine.hpp"

namespace pidmc {

/// What others can see of a thread.
struct Onlookers {
  FunctionRef<bool(uint32_t point, uint32_t local)> seeLocal;
  FunctionRef<bool(uint32_t from, uint32_t to)> seeMove;
};

/// Those of the points `starts` whose steps touch only locals, and show to no onlooker; less enough of them
/// that the rest form no cycle.
std::vector<uint32_t> privatePoints(const Routine& routine, const std::vector<uint32_t>& starts,
                                    Onlookers onlookers);

/// The same of a program's processes, given the formulas that look at it.
std::vector<PrivateSteps> privateStepsOf(const Net& net, const std::vector<const Expr*>& formulas);

}  // namespace pidmc
