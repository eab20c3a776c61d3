#pragma once

#include "run/store.hpp"
#include "search/resources.hpp"

namespace pidmc {

struct Verified {
  uint64_t states = 0;
  uint64_t indexed = 0;  ///< a stopped run may have states that RocksDB has yet to take in
  uint64_t edges = 0;    ///< only counted by a deep check
};

/// Reads the whole store and changes nothing. Throws storage::StoreError, naming the file, for any fault.
Verified verify(const Store& store, bool deep, const Resources& resources);

}  // namespace pidmc
