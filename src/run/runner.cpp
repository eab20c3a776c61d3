#include "run/runner.hpp"

#include "run/trace_judge.hpp"
#include "search/reshard.hpp"
#include "search/serialisation.hpp"
#include "search/trace_builder.hpp"
#include "storage/visited_index.hpp"
#include "temporal/temporal_phase.hpp"

namespace pidmc {
namespace {

constexpr uint64_t kDefaultCheckpointMilliseconds = 30'000;

void requireUsable(const Tuning& tuning, const Cluster& cluster) {
  if (tuning.memory != 0 && tuning.memory < kSmallestMemoryCap)
    throw InputError("--memory must be at least 64M");
  Resources(tuning, cluster.ranksOnThisHost()).spareMemory();
}

bool awaitsTemporalVerdicts(const Net& net, const RunRecord& record) {
  for (size_t index = 0; index < net.properties.size(); ++index) {
    if (net.properties[index].temporal() && record.properties[index].temporalVerdict == Truth::Unknown)
      return true;
  }
  return false;
}

/// Deleting the index is the cure for damage to it, also after the run has finished.
bool lacksIndex(const Store& store, Cluster& cluster) {
  bool lacks = false;
  for (uint32_t share = 0; share < store.record.shares.size(); ++share) {
    const std::string path = store.directory.sharePath(store.record.generation, share);
    lacks = lacks || (storage::exists(path) && !storage::VisitedIndex::existsIn(path));
  }
  return cluster.any(lacks);
}

}  // namespace

Runner::~Runner() {
  if (!temporary_ || !ownsDirectory_ || !store_ || !store_->record.finished) return;
  try {
    storage::removeTree(store_->directory.path());
  } catch (const storage::StoreError&) {
    return;  // The result stands; at worst a temporary directory is left behind.
  }
}

void Runner::create(Job job, Reduction reduction, const std::string& directory) {
  temporary_ = directory.empty();
  std::unique_ptr<Store> store;
  if (cluster_.isLeader()) {
    store = std::make_unique<Store>(std::move(job), reduction, cluster_.size());
    store->record.tuning = settings_.tuning;
    requireUsable(settings_.tuning, cluster_);
    store->directory =
        temporary_ ? storage::StoreDirectory::makeTemporary() : storage::StoreDirectory(directory);
    if (!storage::isDirectory(store->directory.path())) store->directory.requireVacant();
    storage::makeDirectory(store->directory.path());
    storeLock_.emplace(store->directory.path());
    store->directory.requireVacant();
  }
  const storage::StoreDirectory location(cluster_.broadcastFromLeader(store ? store->directory.path() : ""));
  if (!store) location.requireVacant();
  const std::string manifest = cluster_.broadcastFromLeader(store ? toBytes(store->record) : "");
  cluster_.barrier();
  if (store) location.writeManifest(manifest);
  store_ = store ? std::move(store) : std::make_unique<Store>(location, manifest);
  cluster_.barrier();
}

void Runner::reopen(const std::string& directory) {
  const storage::StoreDirectory location(directory);
  std::string manifest;
  if (cluster_.isLeader()) {
    if (location.hasManifest()) storeLock_.emplace(directory);
    manifest = location.readManifest();
  }
  auto store = std::make_unique<Store>(location, cluster_.broadcastFromLeader(manifest));
  Tuning& tuning = store->record.tuning;
  const Tuning& wanted = settings_.tuning;
  if (wanted.memory != 0) tuning.memory = wanted.memory;
  if (wanted.threads != 0) tuning.threads = wanted.threads;
  if (wanted.checkpointMilliseconds != 0) tuning.checkpointMilliseconds = wanted.checkpointMilliseconds;
  requireUsable(tuning, cluster_);
  store_ = std::move(store);
}

Pause Runner::proceed() {
  RunRecord& record = store_->record;
  if (record.finished && !lacksIndex(*store_, cluster_)) return Pause::None;
  const uint64_t interval = record.tuning.checkpointMilliseconds;
  settings_.supervision.checkpointEvery =
      std::chrono::milliseconds(interval != 0 ? interval : kDefaultCheckpointMilliseconds);
  Supervisor supervisor(settings_.supervision);
  ActiveRun run{store_->directory, record,     store_->space(),
                cluster_,          supervisor, Resources(record.tuning, cluster_.ranksOnThisHost())};
  if (std::exchange(record.finished, false)) run.commit();
  const Pause pause = runPhases(run);
  timedOut_ = supervisor.timedOut();
  return pause;
}

Pause Runner::runPhases(ActiveRun& run) {
  RunRecord& record = run.record;
  if (record.shares.size() != cluster_.size() && !reshard(run)) return Pause::Requested;

  if (record.shares[cluster_.rank()].end.bytes == 0) storage::makeDirectory(run.sharePath());
  if (!storage::exists(run.sharePath())) {
    throw storage::StoreError(run.sharePath() +
                              " is missing. Restore it, or start each rank on the host that holds its share");
  }
  shareLock_.emplace(run.sharePath());
  cluster_.barrier();
  ownsDirectory_ = cluster_.isLeader() || !run.directory.hasManifest();
  if (ownsDirectory_) run.directory.removeSharesExcept(record.generation);

  // A temporary store is about to be removed, or else resumed, which indexes it.
  Pause pause = search(run, settings_.limits, !temporary_);
  if (pause != Pause::DiskNearlyFull && !buildTraces(run) && pause == Pause::None) pause = Pause::Requested;
  if (cluster_.isLeader()) {
    ActiveRun alone{run.directory,         record, run.space, Cluster::solo(), run.supervisor, run.resources,
                    run.millisecondsBefore};
    if (pause == Pause::None) pause = concludeAlone(alone);
  }
  record.finished = cluster_.any(record.finished);
  return pause;
}

Pause Runner::concludeAlone(ActiveRun& run) {
  RunRecord& record = run.record;
  if (record.searchEnd == SearchEnd::Complete && awaitsTemporalVerdicts(store_->net(), record) &&
      !decideTemporalProperties(run)) {
    return Pause::Requested;
  }
  try {
    confirmSavedTraces(*store_, run.supervisor.interrupt());
  } catch (const Interrupted&) {
    return Pause::Requested;
  }
  storage::removeTree(run.directory.graphPath());
  storage::removeTree(run.directory.scratchPath());
  record.finished = true;
  try {
    run.commit();
  } catch (const storage::StoreError&) {
    record.finished = false;
    throw;
  }
  return Pause::None;
}

}  // namespace pidmc
