#pragma once

#include "machine/key_plan.hpp"
#include "pid/reduction.hpp"

namespace pidmc {

/// They keep a sample to a few milliseconds.
constexpr uint64_t kSampledAttempts = 400'000, kLongestWalk = 500;
/// The counts of a state can be added up without a thought of overflow.
constexpr int kMostCountBits = 32;
/// Of a guessed range; a stored plan is held to the same.
constexpr uint8_t kMostNumberBits = 60;

/// Guesses from seeded random walks how wide the integers are, and which places are tables.
machine::KeyPlan guessPlan(const Net& net, Reduction reduction);

}  // namespace pidmc
