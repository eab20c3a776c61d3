#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace pidmc::storage {

static_assert(std::endian::native == std::endian::little, "the store's files hold little-endian words");

/// XXH3. The seed ties bytes to their run and their place, so misplaced ones fail like damaged ones.
uint64_t checksum(const void* bytes, size_t size, uint64_t seed);

}  // namespace pidmc::storage
