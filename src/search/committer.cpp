#include "search/committer.hpp"

#include "base/invariant.hpp"

namespace pidmc {
namespace {

bool isInOrder(const ShareRecord& share) {
  return share.cursor.ordinal <= share.layerEnd && share.layerEnd <= share.end.states &&
         share.cursor.pageOffset <= share.end.bytes;
}

/// If the end cannot be stored, the record stays unfinished.
void finishBy(RunRecord& record, FunctionRef<void()> commit) {
  record.finished = true;
  try {
    commit();
  } catch (const storage::StoreError&) {
    record.finished = false;
    throw;
  }
}

}  // namespace

void Committer::begin(const storage::StoreDirectory& directory, const RunRecord& record) {
  PIDMC_INVARIANT(record.states() == 0);
  directory.writeManifest(toBytes(record));
}

void Committer::commitVerdicts(const storage::StoreDirectory& directory, RunRecord& record,
                               Supervisor& supervisor) {
  PIDMC_INVARIANT(std::ranges::all_of(record.shares, isInOrder));
  record.milliseconds = supervisor.millisecondsOfRun();
  directory.writeManifest(toBytes(record));
  supervisor.noteCheckpoint();
}

void Committer::commitEndWithoutStates(const storage::StoreDirectory& directory, RunRecord& record,
                                       Supervisor& supervisor) {
  PIDMC_INVARIANT(record.states() == 0 && record.searchEnd != SearchEnd::NotYet);
  finishBy(record, [&] { commitVerdicts(directory, record, supervisor); });
}

void Committer::removeOtherGenerations(const storage::StoreDirectory& directory, const RunRecord& record) {
  directory.removeSharesExcept(record.generation,
                               record.isMigrating() ? record.predecessor->generation : record.generation);
}

void Committer::commit() {
  const Supervisor::Interlude interlude(run_.supervisor, "committing");
  publish();
}

void Committer::commitSearch(storage::StateLog& log, const Snapshot& snapshot, const Counters& before) {
  const Supervisor::Interlude interlude(run_.supervisor, "committing");
  log.sync();
  PIDMC_INVARIANT(snapshot.report.share.end.bytes <= log.syncedBytes());
  adopt(run_.cluster.tellEveryone(toBytes(snapshot.report)), snapshot, before);
  publish();
}

void Committer::commitShares(RunRecord next, const ShareRecord& mine, storage::StateLog& log) {
  const Supervisor::Interlude interlude(run_.supervisor, "committing");
  log.sync();
  PIDMC_INVARIANT(mine.end.bytes <= log.syncedBytes());
  run_.cluster.allGather(&mine, sizeof mine, next.shares.data());
  PIDMC_INVARIANT(next.generation == record_.generation + 1 && next.states() == record_.states() &&
                  next.expanded() == record_.expanded());
  record_ = std::move(next);
  publish();
}

void Committer::commitEnd() {
  // The graph was given up by an earlier commit. It goes first, since nothing looks at a finished run again.
  PIDMC_INVARIANT(record_.graph.arrays.empty() && record_.searchEnd != SearchEnd::NotYet);
  storage::removeTree(run_.directory.graphPath());
  storage::removeTree(run_.directory.scratchPath());
  finishBy(record_, [this] { commit(); });
}

void Committer::adopt(const std::vector<std::string>& reports, const Snapshot& snapshot,
                      const Counters& before) {
  const std::optional<FoundError> errorBefore = record_.findings.error;
  const uint64_t expandedBefore = record_.expanded();
  record_.counters = before;
  for (size_t rank = 0; rank < reports.size(); ++rank) {
    const auto report = fromBytes<RankReport>(reports[rank]);
    PIDMC_INVARIANT(report.share.end.states >= record_.shares[rank].end.states &&
                    report.share.cursor.ordinal >= record_.shares[rank].cursor.ordinal);
    record_.shares[rank] = report.share;
    record_.counters.add(report.counters);
    record_.findings.merge(report.findings);
  }
  record_.layer = snapshot.layer;
  record_.searchEnd = snapshot.end;
  record_.pumpSearchDue = snapshot.pumpSearchDue;
  if (snapshot.unexpandedDeadlocks != 0 || record_.expanded() != expandedBefore)
    record_.unexpandedDeadlocks = snapshot.unexpandedDeadlocks;
  // The rest of a layer may hold a smaller error than the one that an earlier invocation traced.
  if (errorBefore && record_.findings.error->state < errorBefore->state) record_.errorTrace.reset();
}

void Committer::publish() {
  PIDMC_INVARIANT(std::ranges::all_of(record_.shares, isInOrder));
  PIDMC_INVARIANT(record_.searchEnd != SearchEnd::Complete || record_.expanded() == record_.states());
  record_.milliseconds = run_.supervisor.millisecondsOfRun();
  run_.announceVerdicts();
  if (run_.cluster.isLeader()) run_.directory.writeManifest(toBytes(record_));
  run_.cluster.barrier();
  run_.supervisor.noteCheckpoint();
  ++run_.stats.commits;
}

}  // namespace pidmc
