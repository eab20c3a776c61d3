#pragma once

#include "structure/counter_net.hpp"

namespace pidmc {

/// The model with its pids erased, and with them its locals and all data of a type with more than
/// `mostValues` values. It knows no bound on the number of threads. Nothing if it would be too large, or if
/// the number of tokens that a step moves depends on what was erased.
std::optional<CounterNet> skeletonOf(const Net& net, size_t mostValues);

/// The finest skeleton keeps the types that have at most this many values.
constexpr size_t kMostSkeletonValues = 64;

/// The names of the shared integers that not even that one keeps.
std::vector<std::string> forgottenIntegers(const Net& net);

}  // namespace pidmc
