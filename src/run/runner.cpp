#include "run/runner.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "formats/read.hpp"
#include "run/job_changes.hpp"
#include "run/repair.hpp"
#include "run/summary.hpp"
#include "run/turns.hpp"
#include "search/committer.hpp"
#include "search/reshard.hpp"
#include "search/serialisation.hpp"
#include "search/trace_builder.hpp"
#include "storage/temporary_store.hpp"
#include "temporal/graph.hpp"
#include "temporal/temporal_phase.hpp"
#include "temporal/trace_judge.hpp"

namespace pidmc {
namespace {

/// A shorter run is started again sooner than its user could resume it.
constexpr uint64_t kMillisecondsWorthResuming = 1000;
/// One each for the log, the index and the graph; a disk that spoils more is of no use.
constexpr size_t kMostRepairs = 3;

/// A failure is a fault of pidmc's.
void confirmSavedTraces(const Store& store, const Interrupt& interrupt) {
  for (size_t slot = 0; slot < store.net().properties.size(); ++slot) {
    const std::optional<SavedTrace>& trace = store.record.properties[slot].trace;
    if (!trace || store.record.properties[slot].decision) continue;  // That was judged as it was written.
    const std::string fault =
        faultOfSavedTrace(store.space(), store.directory, store.record, slot, *trace, interrupt);
    if (!fault.empty()) throw std::logic_error("a trace is wrong: " + fault);
  }
}

}  // namespace

Runner::Runner(Cluster& cluster, RunSettings settings)
    : cluster_(cluster),
      settings_(std::move(settings)),
      allowance_(allowanceIn(cluster)),
      claiming_{.rank = cluster.rank(), .note = [this](const std::string& text) { tell("note: " + text); }} {}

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
  job.reduction = reduction;
  const storage::StoreDirectory location(directory);
  if (cluster_.any(cluster_.isLeader() && !temporary_ && location.hasManifest())) {
    if (cluster_.isLeader()) openStored(location, &job);
    return bringInOtherRanks(false);
  }
  if (cluster_.isLeader()) {
    std::error_code ignored;
    job.folder = std::filesystem::current_path(ignored);
    adopt(location, {storage::WriterClaim::newJobNumber(), std::move(job), {}, {reduction}}, false);
    load();
    const Lock lock(shelving_);
    claimVacant();
  }
  bringInOtherRanks(true);
  if (cluster_.isLeader()) {
    const Lock lock(shelving_);
    Committer::begin(store_->directory, store_->record);
    onDisk_ = true;
  }
  cluster_.barrier();
}

void Runner::reopen(const std::string& directory) {
  if (cluster_.isLeader()) openStored(storage::StoreDirectory(directory), nullptr);
  bringInOtherRanks(false);
}

void Runner::openStored(const storage::StoreDirectory& location, const Job* asked) {
  if (location.hasManifest()) claim(location.path());
  RunRecord record = readRecord(location);
  if (asked != nullptr) {
    record.job.reduction = record.format.reduction;  // The job of an early store does not say.
    if (const std::vector<std::string> found = differences(record.job, *asked); !found.empty()) {
      throw InputError(fmt::format("{} holds the run of another job: {}. Give --store another directory",
                                   location.path(), fmt::join(found, "; ")));
    }
    tell(fmt::format("note: {} holds a run of this job, which {}", location.path(),
                     record.finished ? "has finished" : "goes on"));
  }
  if (!record.manifestFault.empty()) tell("note: " + record.manifestFault + ". Its copy takes its place");
  const bool lacksCopy = record.storedFormat >= storage::kFirstFormatWithCopy && !location.hasSoundCopy();
  try {
    if (!std::exchange(record.manifestFault, {}).empty() || lacksCopy || !record.finished)
      location.alignManifests();
    if (lacksCopy) tell("note: " + location.manifestCopyPath() + " was not sound, and is made again");
  } catch (const storage::StoreError&) {
    if (!record.finished) throw;  // A finished run gives its result also on read-only media.
  }
  if (record.finished && record.states() != 0 && cluster_.size() == 1 &&
      location.sharesHere(record.generation) < record.shares.size())
    tell("note: a share of " + location.path() + " is missing, so its states cannot be read");
  std::vector<std::string> changed =
      asked != nullptr ? std::vector<std::string>() : filesChangedSince(record.job);
  adopt(location, std::move(record), true);
  load();
  if (store_->mark()) migrate();
  store_->changedFiles = std::move(changed);
}

/// From its first manifest on, it is an ordinary run.
void Runner::migrate() {
  const storage::StoreDirectory location = store_->directory;
  const RunRecord& old = store_->record;
  RunRecord next{old.id, old.job, old.tuning, {old.format.reduction}};
  next.generation = old.generation + 1;
  next.predecessor = store_->mark();
  tell("note: this run starts over, since " + next.predecessor->reason +
       ". The old states stay until it has finished");
  location.setManifestAside(old.generation);
  adopt(location, std::move(next), true);
  load();
  const Lock lock(shelving_);
  Committer::begin(location, store_->record);
}

std::optional<std::string> Runner::shelve() {
  shelving_.lock();  // For good, so that the thread that is loading gets no further.
  if (!store_) return std::nullopt;
  if (!onDisk_) {
    const RunRecord& record = store_->record;
    claimVacant();
    Committer::begin(store_->directory, {record.id, record.job, record.tuning, {reduction_}});
  }
  claim_.reset();
  return store_->directory.path();
}

void Runner::adopt(const storage::StoreDirectory& location, RunRecord record, bool onDisk) {
  Tuning& tuning = record.tuning;
  const Tuning& wanted = settings_.tuning;
  if (wanted.memory != 0) tuning.memory = wanted.memory;
  if (wanted.threads != 0) tuning.threads = wanted.threads;
  if (wanted.checkpointMilliseconds != 0) tuning.checkpointMilliseconds = wanted.checkpointMilliseconds;
  if (tuning.memory != 0 && tuning.memory < kSmallestMemoryCap)
    throw InputError("--memory must be at least 64M");
  const Lock lock(shelving_);
  reduction_ = record.format.reduction;
  store_ = std::make_unique<Store>(location, std::move(record));
  onDisk_ = onDisk;
}

void Runner::load() {
  const auto work = [&] { store_->load(cluster_.size(), cluster_.size() == 1); };
  if (settings_.ownsProcess) {
    withinMemory(resources().memory, work);
  } else {
    work();
  }
  if (store_->mark()) return;
  resources().spareMemory();
  warn(store_->net().warnings);
  for (const std::string& note : notesOn(*store_)) tell("note: " + note);
}

void Runner::claim(const std::string& directory) {
  auto taken = std::make_unique<storage::WriterClaim>(directory, claiming_);
  const Lock lock(shelving_);
  claim_ = std::move(taken);
}

/// Nothing is written into a directory that holds anything, and another run may get there between the looks.
void Runner::claimVacant() {
  if (claim_) return;
  storage::StoreDirectory& directory = store_->directory;
  if (directory.path().empty()) directory = storage::makeTemporaryStore(claiming_.note);
  directory.requireVacant();
  storage::makeDirectory(directory.path());
  claim_ = std::make_unique<storage::WriterClaim>(directory.path(), claiming_);
  directory.requireVacant();
}

/// Each rank claims the store as it sees it, which on a disk of its own is another directory than the
/// leader's.
void Runner::bringInOtherRanks(bool fresh) {
  needsRepair_ = !fresh;
  if (cluster_.size() > 1) {
    const bool leads = cluster_.isLeader();
    claiming_.job = std::stoull(cluster_.broadcastFromLeader(std::to_string(claiming_.job)));
    const storage::StoreDirectory location(
        cluster_.broadcastFromLeader(leads ? store_->directory.path() : ""));
    std::string manifest = cluster_.broadcastFromLeader(leads ? toBytes(store_->record) : "");
    if (!leads) {
      adopt(location, fromBytes<RunRecord>(std::exchange(manifest, {})), true);
      load();
      if (!fresh) storage::makeDirectory(location.path());
      if (fresh) {
        claimVacant();
      } else {
        claim(location.path());
      }
    }
  }
  std::vector<uint64_t> memories(cluster_.size());
  cluster_.allGather(&allowance_.memory, sizeof(uint64_t), memories.data());
  const uint64_t least = std::ranges::min(memories);
  if (store_->record.tuning.memory > least && !store_->record.finished) {
    warn({fmt::format(
        "warning: --memory is {} MiB, but the machine and its cgroup have only {} MiB for {}. The system "
        "may kill the run when it grows past that; resume it then with a smaller --memory",
        store_->record.tuning.memory >> 20, least >> 20, cluster_.size() > 1 ? "one of the ranks" : "it")});
  }
}

Resources Runner::resources() const {
  Resources resources(store_->record.tuning, allowance_);
  resources.reserved = 2 * store_->record.job.textBytes();  // A manifest is made, and then sealed.
  if (store_->hasSpace()) resources.setCodeBytes(store_->space().codeBytes());
  return resources;
}

void Runner::tell(const std::string& line) const {
  if (cluster_.isLeader() && settings_.tell) settings_.tell(line);
}

void Runner::warn(const std::vector<std::string>& warnings) const {
  if (cluster_.isLeader() && settings_.warn) settings_.warn(warnings);
}

void Runner::noteSlowPath() {
  const std::optional<SlowPath>& slow = store_->record.findings.slowPath;
  if (slow && !std::exchange(toldOfSlowPath_, true)) tell("note: " + noteOn(*slow, store_->net()));
}

/// The run may be killed, and cannot name it then.
void Runner::noteTemporaryStore() {
  if (temporary_ && !store_->record.finished && store_->record.milliseconds >= kMillisecondsWorthResuming &&
      !std::exchange(toldOfStore_, true))
    tell("note: should this run be cut short, `pidmc resume` goes on from " + store_->directory.path());
}

void Runner::noteVerdicts() {
  if (!cluster_.isLeader()) return;
  if (settings_.onVerdicts) settings_.onVerdicts(*store_);
  const RunRecord& record = store_->record;
  noteTemporaryStore();
  noteSlowPath();
  if (warnedOfGraph_ || record.searchEnd != SearchEnd::NotYet ||
      !awaitsTemporalVerdicts(store_->net(), record))
    return;
  // The search goes on all the same, since it may yet decide other properties.
  const uint64_t needed = mostGraphBytes(store_->net(), record),
                 free = storage::freeSpace(store_->directory.path());
  warnedOfGraph_ = needed > free;
  if (warnedOfGraph_) {
    tell(fmt::format(
        "note: after the search, the temporal properties need a graph on disk. For the states so far it "
        "takes up to {} MiB, and {} MiB are free",
        needed >> 20, free >> 20));
  }
}

void Runner::setUpSupervision() {
  const RunRecord& record = store_->record;
  Supervisor::Options& options = settings_.supervision;
  if (const uint64_t interval = record.tuning.checkpointMilliseconds; interval != 0)
    options.checkpointEvery = std::chrono::milliseconds(interval);
  options.earlier = std::chrono::milliseconds(record.milliseconds);
  if (!settings_.ownsProcess) return;
  options.requireRoom = [cap = resources().memory](size_t bytes) {
    if (residentBytes() + bytes > cap) throw storage::OutOfMemory("a very long step");
  };
}

/// Other ranks cannot be called out of a phase, so under MPI it is the next job that repairs.
Pause Runner::proceed() {
  setUpSupervision();
  for (size_t failures = 0;; ++failures) {
    try {
      return superviseRun();
    } catch (const storage::DamagedFile& damage) {
      if (claim_) claim_->requireNotLost();
      noteDamage(store_->directory, damage);
      if (cluster_.size() > 1 || failures > repairs_ || failures == kMostRepairs) throw;
      needsRepair_ = true;
    } catch (const std::exception&) {
      if (claim_) claim_->requireNotLost();
      throw;
    }
  }
}

Pause Runner::superviseRun() {
  RunRecord& record = store_->record;
  if (!store_->net().reading.refusal.empty() && !record.finished && !record.predecessor)
    return Pause::ModelRefused;
  Supervisor supervisor(settings_.supervision);
  DiskWatch disk(store_->directory, record);
  if (std::exchange(needsRepair_, false) && store_->hasSpace()) {
    ActiveRun run = activeRun(supervisor, disk);
    for (const std::string& line : repair(run)) {
      tell("note: " + line);
      ++repairs_;
    }
  }
  if (record.finished) {
    if (record.predecessor && cluster_.isLeader())
      Committer::removeOtherGenerations(store_->directory, record);
    return Pause::None;
  }
  noteSlowPath();
  const auto phases = [&] { return runPhases(activeRun(supervisor, disk)); };
  std::optional<Pause> pause;
  if (record.job.decides() && record.searchEnd == SearchEnd::NotYet) {
    ownsDirectory_ = cluster_.isLeader();
    pause = takeTurns({*store_, cluster_, supervisor, resources(), phases, [this] { noteVerdicts(); },
                       [this](const std::string& line) { tell(line); }});
  }
  if (!pause) pause = phases();
  stats_.phases = supervisor.phaseTimes();
  timedOut_ = supervisor.timedOut();
  shortage_ = disk.shortage();
  if (record.finished) {
    if (record.predecessor && ownsDirectory_) Committer::removeOtherGenerations(store_->directory, record);
    claim_.reset();  // Every rank's record must be gone before a temporary store can be removed.
    cluster_.barrier();
  }
  return *pause;
}

ActiveRun Runner::activeRun(Supervisor& supervisor, DiskWatch& disk) {
  return {store_->directory,
          store_->record,
          store_->space(),
          cluster_,
          supervisor,
          disk,
          stats_,
          resources(),
          [this] { noteVerdicts(); }};
}

Pause Runner::runPhases(ActiveRun run) {
  RunRecord& record = run.record;
  if (record.shares.size() != cluster_.size()) {
    if (const Pause pause = reshard(run); pause != Pause::None) return pause;
  }

  if (record.shares[cluster_.rank()].end.bytes == 0) storage::makeDirectory(run.sharePath());
  if (!storage::exists(run.sharePath())) {
    throw storage::StoreError(run.sharePath() +
                              " is missing. Restore it, or start each rank on the host that holds its share");
  }
  shareLock_.emplace(run.sharePath()).lock();
  cluster_.barrier();
  ownsDirectory_ = cluster_.isLeader() || !run.directory.hasManifest();
  if (ownsDirectory_) Committer::removeOtherGenerations(run.directory, record);

  // A temporary store is about to be removed, or else resumed, which indexes it.
  Pause pause = search(run, settings_.limits, !temporary_);
  if (pause != Pause::DiskNearlyFull && !buildTraces(run) && pause == Pause::None) pause = Pause::Requested;
  if (cluster_.isLeader() && pause == Pause::None) pause = concludeAlone(run.alone());
  record.finished = cluster_.any(record.finished);
  return pause;
}

Pause Runner::concludeAlone(ActiveRun run) {
  RunRecord& record = run.record;
  if (record.searchEnd == SearchEnd::Complete && awaitsTemporalVerdicts(store_->net(), record)) {
    if (const Pause pause = decideTemporalProperties(run); pause != Pause::None) return pause;
  }
  run.supervisor.setPhase("finishing");
  if (!completes([&] { confirmSavedTraces(*store_, run.supervisor.interrupt()); })) return Pause::Requested;
  Committer(run).commitEnd();
  return Pause::None;
}

}  // namespace pidmc
