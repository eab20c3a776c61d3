#pragma once

#include "storage/range_sorter.hpp"
#include "storage/visited_index.hpp"

namespace pidmc::storage {

/// Adds to the index, as one sorted run, the states up to `end` that it lacks, or the first of them if their
/// pages are too unordered to be sorted at once. `end` must be committed, since the index cannot give keys
/// back.
void addRun(VisitedIndex& index, const LogReader& log, const LogMap& map, LogPoint end, Workspace space,
            ThreadPool& threadPool, const Poll& poll);

}  // namespace pidmc::storage
