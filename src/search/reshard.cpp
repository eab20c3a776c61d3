#include "search/reshard.hpp"

#include "search/committer.hpp"
#include "search/stored_states.hpp"
#include "storage/key_sort.hpp"
#include "storage/rows.hpp"

namespace pidmc {
namespace {

/// Copies the states that this rank will own into its new log, in sorted batches.
class ShareWriter {
 public:
  ShareWriter(ActiveRun& run, const RunRecord& next, size_t width)
      : run_(run),
        width_(width),
        // Half is scratch. Larger batches would compress no better.
        capacity_(std::clamp<size_t>(run.resources.spareMemory() / 2 / (width * sizeof(uint64_t)), 1,
                                     size_t{1} << 22)),
        rows_(capacity_ * width * sizeof(uint64_t)),
        scratch_(rows_.bytes()),
        log_(storage::logPathIn(run.directory.sharePath(next.generation, run.cluster.rank())),
             next.seedOf(run.cluster.rank()), {}) {}

  void add(const StoredStates::Piece& piece, size_t begin, size_t end) {
    run_.supervisor.interrupt().check();
    if (piece.depth != depth_) flush();
    depth_ = piece.depth;
    for (size_t index = begin; index < end; ++index) {
      const uint64_t* row = piece.key(index).data();
      if (storage::ownerOf(storage::hashRow(row, piece.width), run_.cluster.size()) != run_.cluster.rank())
        continue;
      storage::copyRows(rows_.data() + count_ * width_, width_, row, piece.width, 1);
      if (++count_ == capacity_) flush();
    }
  }

  storage::LogMark seal() {
    flush();
    return log_.seal();
  }

  storage::StateLog& log() { return log_; }

 private:
  void flush() {
    storage::sortRows(rows_.data(), scratch_.data(), count_, width_, run_.supervisor.poll());
    log_.append(rows_.data(), std::exchange(count_, 0), width_, depth_);
  }

  ActiveRun& run_;
  size_t width_, capacity_, count_ = 0;
  uint64_t depth_ = 0;
  storage::MappedMemory rows_, scratch_;
  storage::StateLog log_;
};

/// `starts` has an entry for each layer before `layer` that is a milestone, and gets this share's part of it.
ShareRecord copyShare(const StoredStates& states, uint64_t layer, ShareWriter& writer,
                      std::map<uint64_t, ShareRecord>& starts) {
  uint64_t depth = 0;
  // The expanded states must stay a prefix of the log, so the current layer is copied in two passes.
  states.byDepth(0, [&](const StoredStates::Piece& piece) {
    const bool isFirst = std::exchange(depth, piece.depth) != piece.depth;
    if (isFirst && starts.contains(depth - 1)) {
      ShareRecord& start = starts[depth - 1];
      start = {writer.seal(), start.cursor, writer.seal().states, static_cast<uint32_t>(states.width())};
    }
    if (isFirst && starts.contains(depth)) starts[depth].cursor = {writer.seal().bytes, writer.seal().states};
    writer.add(piece, 0, states.expandedIn(piece));
    return piece.depth <= layer;
  });
  ShareRecord share;
  share.end = writer.seal();
  share.cursor = {share.end.bytes, share.end.states};
  states.byDepth(layer, [&](const StoredStates::Piece& piece) {
    if (piece.depth == layer) writer.add(piece, states.expandedIn(piece), piece.count);
    return piece.depth == layer;
  });
  share.layerEnd = writer.seal().states;
  states.byDepth(layer + 1, [&](const StoredStates::Piece& piece) {
    writer.add(piece, 0, piece.count);
    return true;
  });
  share.end = writer.seal();
  share.width = static_cast<uint32_t>(states.width());
  return share;
}

}  // namespace

Pause reshard(ActiveRun& run) {
  uint64_t logBytes = 0;
  for (const ShareRecord& share : run.record.shares) logBytes += share.end.bytes;
  if (run.cluster.any(!run.disk.hasRoom(logBytes, "dealing the states to another number of ranks")))
    return Pause::DiskNearlyFull;
  run.supervisor.setPhase("redistributing");
  RunRecord next = run.record;
  ++next.generation;
  next.graph = {};  // The states get new numbers.
  next.shares.resize(run.cluster.size());
  const StoredStates states(run.directory, run.record, run.supervisor.interrupt());
  const std::string path = run.directory.sharePath(next.generation, run.cluster.rank());
  storage::removeTree(path);
  storage::makeDirectory(path);
  ShareWriter writer(run, next, states.width());
  ShareRecord mine;
  std::erase_if(next.milestones, [&](const Milestone& milestone) { return milestone.layer == next.layer; });
  std::map<uint64_t, ShareRecord> starts;
  for (const Milestone& milestone : next.milestones) starts[milestone.layer] = {};
  const bool completed = completes([&] { mine = copyShare(states, run.record.layer, writer, starts); });
  if (run.cluster.any(!completed)) return Pause::Requested;
  for (Milestone& milestone : next.milestones) {
    milestone.shares.resize(run.cluster.size());
    run.cluster.allGather(&starts[milestone.layer], sizeof(ShareRecord), milestone.shares.data());
  }
  Committer(run).commitShares(std::move(next), mine, writer.log());
  return Pause::None;
}

}  // namespace pidmc
