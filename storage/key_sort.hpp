#pragma once

#include "storage/thread_pool.hpp"

namespace pidmc::storage {

/// Sorts rows in place by radix. `scratch` is as large as the rows.
void sortRows(uint64_t* rows, uint64_t* scratch, size_t count, size_t width, const Poll& poll);
void sortRows(uint64_t* rows, uint64_t* scratch, size_t count, size_t width, const Poll& poll,
              ThreadPool& threadPool);

}  // namespace pidmc::storage
