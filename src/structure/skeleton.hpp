#pragma once

#include "structure/counter_net.hpp"

namespace pidmc {

/// The model with its pids erased, and with them its locals and all data of a type with more than
/// `mostValues` values. It knows no bound on the number of threads. Nothing if it would be too large, or if
/// the number of tokens that a step moves depends on what was erased.
std::optional<CounterNet> skeletonOf(const Net& net, size_t mostValues);

}  // namespace pidmc
