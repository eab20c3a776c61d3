#pragma once

#include "structure/reduction_plan.hpp"

namespace pidmc {

/// An expander with only the edges that the plan keeps.
Expander reduced(const StateSpace& space, std::shared_ptr<const ReductionPlan> plan,
                 const Interrupt& interrupt);

}  // namespace pidmc
