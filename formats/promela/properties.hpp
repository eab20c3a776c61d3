#pragma once

#include "formats/promela/terms.hpp"

namespace pidmc::promela {

/// What `pan` would check: end states, assertions, `ltl` blocks, claims, and cycles.
std::vector<Property> ownProperties(Terms& terms, bool asksForProgress);

Property propertyOf(const Formula& formula, Terms& terms);

}  // namespace pidmc::promela
