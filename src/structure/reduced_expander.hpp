#pragma once

#include "structure/reduction_plan.hpp"

namespace pidmc {

/// `whole`, which is one of `space`'s own, with only the edges that the plan keeps. States look the same
/// through it, and one without edges need not be a deadlock.
std::unique_ptr<Expander> reduced(std::unique_ptr<Expander> whole, const StateSpace& space,
                                  std::shared_ptr<const ReductionPlan> plan, const Interrupt& interrupt);

}  // namespace pidmc
