#pragma once

#include <cstdint>

namespace pidmc {

/// Every hash that goes into making a key is cut to these bits. A hash may only spare a comparison, so tests
/// keep a few, and each state must still get one key of its own.
inline uint64_t keyHashMask = ~uint64_t{0};

}  // namespace pidmc
