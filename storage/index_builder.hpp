#pragma once

#include "storage/crew.hpp"
#include "storage/state_log.hpp"
#include "storage/visited_index.hpp"

namespace pidmc::storage {

/// Two buffers of `rows` rows each, lent out for sorting.
struct Workspace {
  uint64_t* first;
  uint64_t* second;
  size_t rows;
  size_t width;
};

/// Adds to the index all states up to `end` that it lacks, as few sorted runs as possible. `end` must be
/// committed, since the index cannot give keys back.
void catchUp(VisitedIndex& index, const LogReader& log, LogMark end, Workspace space, Crew& crew,
             const Poll& poll);

}  // namespace pidmc::storage
