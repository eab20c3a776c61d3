#include "search/trace_builder.hpp"

#include "search/serialisation.hpp"
#include "search/trace.hpp"
#include "storage/crew.hpp"

namespace pidmc {
namespace {

/// Looks among successors for the keys that the paths have reached.
class PredecessorFinder final : private SuccessorSink {
 public:
  PredecessorFinder(const StateSpace& space, const Interrupt& interrupt)
      : SuccessorSink(1),
        interrupt_(interrupt),
        expander_(space.expander(interrupt)),
        firings_(space.net().transitions.size()) {}

  /// Sets `found[i]` to a state that leads to `wanted[i]`, where there is one among the rows.
  void examine(const uint64_t* rows, size_t count, size_t width, const Keys& wanted) {
    wanted_ = &wanted;
    found.resize(wanted.size());
    for (; count > 0; --count, rows += width) {
      interrupt_.check();
      source_ = trimmed({rows, width});
      expander_->load({rows, width});
      expander_->expand(Edges::UpToSymmetry, *this, firings_.data());
      flush();
    }
  }

  Keys found;

 private:
  void receive(const uint64_t* keys, const uint32_t* /*transitions*/, size_t count) override {
    for (size_t path = 0; path < wanted_->size(); ++path) {
      const std::vector<uint64_t>& target = (*wanted_)[path];
      if (target.empty()) continue;
      for (const uint64_t* row = keys; row != keys + count * width(); row += width()) {
        if (row[0] != target[0]) continue;
        const KeyView key = trimmed({row, width()});
        if (std::equal(key.begin(), key.end(), target.begin(), target.end()))
          found[path].assign(source_.begin(), source_.end());
      }
    }
  }

  const Interrupt& interrupt_;
  std::unique_ptr<Expander> expander_;
  std::vector<uint64_t> firings_;
  const Keys* wanted_ = nullptr;
  KeyView source_;
};

class TraceBuilder {
 public:
  struct Path {
    size_t slot;
    Witness end;
    storage::PagedArray<uint64_t> keys;  ///< last state first; each key is followed by its length
  };

  TraceBuilder(ActiveRun& run, const std::vector<std::pair<size_t, Witness>>& goals)
      : run_(run),
        log_(run.sharePath(), run.record.seedOf(run.cluster.rank())),
        unread_(run.record.shares[run.cluster.rank()].end),
        crew_(run.resources.threads),
        pool_(std::min<size_t>(run.resources.spareMemory() / 2, size_t{64} << 20),
              run.directory.scratchPath()) {
    for (size_t thread = 0; thread < crew_.size(); ++thread)
      finders_.emplace_back(run.space, run.supervisor.interrupt());
    for (const auto& [slot, witness] : goals)
      paths_.push_back({slot, witness, storage::PagedArray<uint64_t>(pool_)});
  }

  bool walkBack() {
    uint64_t deepest = 0;
    for (const Path& path : paths_) deepest = std::max(deepest, path.end.depth);
    Keys reached(paths_.size());
    for (uint64_t depth = deepest; depth > 0; --depth) {
      if (run_.supervisor.takeTick())
        run_.supervisor.update([&](RunProgress& progress) { progress.depth = depth; });
      for (size_t index = 0; index < paths_.size(); ++index) {
        if (paths_[index].end.depth == depth) reached[index] = paths_[index].end.key;
        if (reached[index].empty() || !run_.cluster.isLeader()) continue;
        paths_[index].keys.append(reached[index].data(), reached[index].size());
        paths_[index].keys.append(reached[index].size());
      }
      Keys predecessors;
      try {
        predecessors = searchLayer(depth - 1, reached);
      } catch (const Interrupted&) {
        predecessors.clear();
      }
      if (!pool(predecessors)) return false;
      for (size_t index = 0; index < paths_.size(); ++index) {
        if (predecessors[index].empty() != reached[index].empty())
          throw storage::DamagedFile(log_.path(), "a state has no predecessor");
      }
      reached = std::move(predecessors);
    }
    return true;
  }

  void save() {
    std::vector<uint64_t> key;
    for (const Path& path : paths_) {
      TraceWriter writer(run_.space, run_.directory, run_.record, path.slot, pool_,
                         run_.supervisor.interrupt());
      for (uint64_t end = path.keys.size(); end > 0;) {
        run_.supervisor.interrupt().check();
        key.resize(path.keys[end - 1]);
        end -= key.size() + 1;
        path.keys.copy(end, key.size(), key.data());
        writer.stepTo(key);
      }
      RunRecord& record = run_.record;
      (path.slot < record.properties.size() ? record.properties[path.slot].trace : record.errorTrace) =
          writer.save();
    }
  }

 private:
  /// Takes the lowest rank's answer for each path. Returns false if any rank was interrupted.
  bool pool(Keys& predecessors) {
    if (run_.cluster.size() == 1) return !predecessors.empty();
    const std::vector<std::string> answers = run_.cluster.tellEveryone(toBytes(predecessors));
    predecessors.assign(paths_.size(), {});
    for (const std::string& answer : answers) {
      const Keys theirs = fromBytes<Keys>(answer);
      if (theirs.empty()) return false;
      for (size_t index = 0; index < theirs.size(); ++index) {
        if (predecessors[index].empty()) predecessors[index] = theirs[index];
      }
    }
    return true;
  }

  Keys searchLayer(uint64_t depth, Keys wanted) {
    constexpr size_t kChunk = 128;
    Keys predecessors(wanted.size());
    const auto pending = [&] {
      return std::any_of(wanted.begin(), wanted.end(), [](const auto& key) { return !key.empty(); });
    };
    while (pending() && hasPieceOf(depth)) {
      const size_t count = page_.layers.back().count;
      page_.layers.pop_back();
      rowsLeft_ -= count;
      crew_.forEach((count + kChunk - 1) / kChunk, [&](size_t member, size_t chunk) {
        finders_[member].examine(page_.row(rowsLeft_ + chunk * kChunk),
                                 std::min(kChunk, count - chunk * kChunk), page_.header.width, wanted);
      });
      for (PredecessorFinder& finder : finders_) {
        for (size_t index = 0; index < finder.found.size(); ++index) {
          if (finder.found[index].empty()) continue;
          predecessors[index] = std::exchange(finder.found[index], {});
          wanted[index].clear();
        }
      }
    }
    return predecessors;
  }

  /// Moves back through the log until the last unread piece is of that layer or an earlier one.
  bool hasPieceOf(uint64_t depth) {
    for (;;) {
      for (; !page_.layers.empty() && page_.layers.back().depth > depth; page_.layers.pop_back())
        rowsLeft_ -= page_.layers.back().count;
      if (!page_.layers.empty()) return page_.layers.back().depth == depth;
      if (unread_.states == 0) return false;
      run_.supervisor.interrupt().check();
      const storage::PageHeader header = log_.stepBack(unread_);
      if (header.firstDepth > depth) continue;
      log_.read(unread_.bytes, header, page_);
      rowsLeft_ = header.count;
    }
  }

  ActiveRun& run_;
  storage::LogReader log_;
  storage::LogMark unread_;
  storage::Page page_;
  size_t rowsLeft_ = 0;
  std::deque<PredecessorFinder> finders_;
  storage::Crew crew_;
  storage::PagePool pool_;
  std::vector<Path> paths_;
};

}  // namespace

bool buildTraces(ActiveRun& run) {
  RunRecord& record = run.record;
  std::vector<std::pair<size_t, Witness>> goals;
  for (size_t slot = 0; slot < record.properties.size(); ++slot) {
    const std::optional<Witness>& witness = record.findings.evidence[slot].witness;
    if (witness && !record.properties[slot].trace) goals.emplace_back(slot, *witness);
  }
  if (record.findings.error && !record.errorTrace)
    goals.emplace_back(record.properties.size(), record.findings.error->state);
  if (goals.empty()) return true;

  run.supervisor.setPhase("tracing");
  TraceBuilder builder(run, goals);
  if (!builder.walkBack()) return false;
  bool interrupted = false;
  try {
    if (run.cluster.isLeader()) builder.save();
  } catch (const Interrupted&) {
    interrupted = true;
  }
  run.commit();
  return !run.cluster.any(interrupted);
}

}  // namespace pidmc
