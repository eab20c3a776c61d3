#include "search/path_finder.hpp"

#include <algorithm>

#include "search/committer.hpp"

namespace pidmc {

PathFinder::PathFinder(ActiveRun& run, const std::vector<Witness>& ends, Choice choice)
    : run_(run),
      choice_(choice),
      ends_(ends),
      search_(run),
      // Paths are only streamed, so a larger pool would gain nothing.
      pool_(std::min<size_t>(run.resources.spareMemory() / 2, size_t{64} << 20),
            run.directory.scratchPath()) {
  PathsRecord& saved = run.record.paths;
  if (choice == Choice::Any && !saved.ends.empty() && saved.ends != ends) {
    saved = {};
    Committer(run).commit();  // Their files are about to be overwritten.
  }
  const bool isStored = choice == Choice::Any && run.cluster.isLeader();
  if (isStored) storage::makeDirectory(run.directory.graphPath());
  for (size_t path = 0; path < ends.size(); ++path) {
    if (isStored) {
      keys_.emplace_back(pool_, run.directory.graphPath() + "/path-" + std::to_string(path),
                         ~run.record.seedOf(0) - (uint64_t{path + 1} << 40),
                         path < saved.keys.size() ? saved.keys[path] : storage::SavedArray{});
    } else {
      keys_.emplace_back(pool_);
    }
  }
}

bool PathFinder::walkBack() {
  const PathsRecord& saved = run_.record.paths;
  const bool resumes = choice_ == Choice::Any && saved.reached.size() == ends_.size();
  Keys reached = resumes ? saved.reached : Keys(ends_.size());
  for (uint64_t depth = resumes ? saved.depth : std::ranges::max(ends_, {}, &Witness::depth).depth; depth > 0;
       --depth) {
    const bool ticks = run_.supervisor.takeTick();
    if (ticks) run_.supervisor.update([&](RunProgress& progress) { progress.depth = depth; });
    if (run_.cluster.any(ticks && run_.supervisor.checkpointDue())) checkpoint(depth, reached);
    for (size_t path = 0; path < ends_.size(); ++path) {
      if (ends_[path].depth == depth) reached[path] = ends_[path].key;
    }
    std::optional<Keys> predecessors = predecessorsOf(reached, depth - 1);
    if (!predecessors) {
      checkpoint(depth, reached);
      return false;
    }
    for (size_t path = 0; path < ends_.size(); ++path) {
      if (reached[path].empty() || !run_.cluster.isLeader()) continue;
      keys_[path].append(reached[path].data(), reached[path].size());
      keys_[path].append(reached[path].size());
    }
    reached = std::move(*predecessors);
  }
  return true;
}

void PathFinder::checkpoint(uint64_t depth, const Keys& reached) {
  if (choice_ != Choice::Any) return;
  PathsRecord record{ends_, depth, reached};
  for (size_t path = 0; run_.cluster.isLeader() && path < keys_.size(); ++path)
    record.keys.push_back(keys_[path].save());
  run_.record.paths = std::move(record);
  Committer(run_).commit();
}

/// Returns nothing if any rank was interrupted.
std::optional<Keys> PathFinder::predecessorsOf(Keys wanted, uint64_t depth) {
  Keys all(wanted.size());
  for (size_t pass = 0; pass < (choice_ == Choice::Any ? PredecessorSearch::kPasses : 1); ++pass) {
    Keys found;
    completes([&] {
      if (pass == 0) search_.moveTo(depth);
      found = choice_ == Choice::Any ? search_.findAny(wanted, pass) : search_.findSmallest(wanted);
    });
    if (!agreeOn(found)) return std::nullopt;
    for (size_t path = 0; path < found.size(); ++path) {
      if (found[path].empty()) continue;
      all[path] = std::move(found[path]);
      wanted[path].clear();
    }
    if (std::ranges::all_of(wanted, [](const auto& key) { return key.empty(); })) return all;
  }
  throw storage::DamagedFile(search_.logPath(), "a state has no predecessor");
}

void PathFinder::forEachKey(size_t path, FunctionRef<bool(KeyView)> visit) const {
  const storage::PagedArray<uint64_t>& keys = keys_[path];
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

}  // namespace pidmc
