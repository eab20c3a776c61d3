#pragma once

#include "search/active_run.hpp"
#include "storage/error.hpp"

// The manifest and the sound part of the logs are all that a run needs: everything else can be made again.
namespace pidmc {

/// Reads the store's files, and gives up what is damaged, so that the run makes it again. It may stop reading
/// early, unless the run has finished or damage was met. Collective; returns a line for each thing that was
/// given up. The run is unfinished then.
std::vector<std::string> repair(ActiveRun& run);

/// Leaves word for repair(), which may be that of a later job.
void noteDamage(const storage::StoreDirectory& directory, const storage::DamagedFile& damage);

}  // namespace pidmc
