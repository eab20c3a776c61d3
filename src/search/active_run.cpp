#include "search/active_run.hpp"

#include "search/serialisation.hpp"

namespace pidmc {

void ActiveRun::commit() {
  record.milliseconds = millisecondsBefore + static_cast<uint64_t>(supervisor.elapsed().count());
  announceVerdicts();
  if (cluster.isLeader()) directory.writeManifest(toBytes(record));
  cluster.barrier();
  supervisor.noteCheckpoint();
}

}  // namespace pidmc
