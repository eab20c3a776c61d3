#pragma once

#include "structure/condition.hpp"

namespace pidmc {

/// Weighted sums that no transition outside `dead` changes. They span all there are, unless the work or the
/// numbers grew too large.
std::vector<Inequality> flowsOf(const FlatNet& net, const std::vector<bool>& dead);

}  // namespace pidmc
