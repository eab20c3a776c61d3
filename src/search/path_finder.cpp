#include "search/path_finder.hpp"

#include <algorithm>

namespace pidmc {
namespace {

/// An empty key is none.
void keepSmaller(std::vector<uint64_t>& kept, KeyView other) {
  if (!other.empty() && (kept.empty() || std::ranges::lexicographical_compare(other, kept)))
    kept.assign(other.begin(), other.end());
}

}  // namespace

/// Looks among successors for the keys that the paths have reached.
class PathFinder::PredecessorFinder final : private SuccessorSink {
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
        if (row[0] == target[0] && std::ranges::equal(trimmed({row, width()}), target))
          keepSmaller(found[path], source_);
      }
    }
  }

  const Interrupt& interrupt_;
  std::unique_ptr<Expander> expander_;
  std::vector<uint64_t> firings_;
  const Keys* wanted_ = nullptr;
  KeyView source_;
};

PathFinder::PathFinder(ActiveRun& run, const std::vector<Witness>& ends, Choice choice)
    : run_(run),
      choice_(choice),
      log_(run.sharePath(), run.record.seedOf(run.cluster.rank())),
      unread_(run.record.shares[run.cluster.rank()].end),
      crew_(run.resources.threads),
      // Paths are only streamed, so a larger pool would gain nothing.
      pool_(std::min<size_t>(run.resources.spareMemory() / 2, size_t{64} << 20),
            run.directory.scratchPath()) {
  for (size_t thread = 0; thread < crew_.size(); ++thread)
    finders_.push_back(std::make_unique<PredecessorFinder>(run.space, run.supervisor.interrupt()));
  for (const Witness& end : ends) paths_.push_back({end, storage::PagedArray<uint64_t>(pool_)});
}

PathFinder::~PathFinder() = default;

bool PathFinder::walkBack() {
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
    if (!agreeOn(predecessors)) return false;
    for (size_t index = 0; index < paths_.size(); ++index) {
      if (predecessors[index].empty() != reached[index].empty())
        throw storage::DamagedFile(log_.path(), "a state has no predecessor");
    }
    reached = std::move(predecessors);
  }
  return true;
}

void PathFinder::forEachKey(size_t path, FunctionRef<bool(KeyView)> visit) const {
  const storage::PagedArray<uint64_t>& keys = paths_[path].keys;
  std::vector<uint64_t> key;
  for (uint64_t end = keys.size(); end > 0;) {
    run_.supervisor.interrupt().check();
    key.resize(keys[end - 1]);
    end -= key.size() + 1;
    keys.copy(end, key.size(), key.data());
    if (!visit(key)) return;
  }
}

/// Takes the smallest of the ranks' answers for each path. Returns false if any rank was interrupted.
bool PathFinder::agreeOn(Keys& predecessors) {
  if (run_.cluster.size() == 1) return !predecessors.empty();
  for (const std::string& answer : run_.cluster.tellEveryone(toBytes(predecessors))) {
    const Keys theirs = fromBytes<Keys>(answer);
    if (theirs.empty() || predecessors.empty()) return false;
    for (size_t index = 0; index < theirs.size(); ++index) keepSmaller(predecessors[index], theirs[index]);
  }
  return true;
}

Keys PathFinder::searchLayer(uint64_t depth, Keys wanted) {
  // Small, so that little is expanded in vain once the predecessors are found.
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
      finders_[member]->examine(page_.row(rowsLeft_ + chunk * kChunk),
                                std::min(kChunk, count - chunk * kChunk), page_.header.width, wanted);
    });
    for (const auto& finder : finders_) {
      for (size_t index = 0; index < finder->found.size(); ++index) {
        keepSmaller(predecessors[index], std::exchange(finder->found[index], {}));
        if (choice_ == Choice::Any && !predecessors[index].empty()) wanted[index].clear();
      }
    }
  }
  return predecessors;
}

/// Moves back through the log until the last unread piece is of that layer or an earlier one.
bool PathFinder::hasPieceOf(uint64_t depth) {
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

}  // namespace pidmc
