#pragma once

#include <cstdint>

namespace pidmc {

/// Why a run that has not finished returned.
enum class Pause : uint8_t { None, Requested, StateLimit, DepthLimit, DiskNearlyFull, ModelRefused };

}  // namespace pidmc
