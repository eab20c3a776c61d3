#pragma once

#include "model/function_ref.hpp"
#include "search/predecessor_search.hpp"

namespace pidmc {

/// Finds shortest paths to stored states. States have no parent pointers, which would treble the store;
/// instead each layer is expanded again, last first, until it yields a predecessor.
class PathFinder {
 public:
  /// Of several predecessors: whichever turns up first, or at the price of the whole layer, always the same.
  /// The first kind of walk is checkpointed, and goes on where one with the same ends has stopped.
  enum class Choice : uint8_t { Any, Smallest };

  PathFinder(ActiveRun& run, const std::vector<Witness>& ends, Choice choice);

  /// Returns false if it was interrupted. Collective.
  bool walkBack();

  /// On the leader, after walkBack(): the states of a path after the initial one, until `visit` returns
  /// false.
  void forEachKey(size_t path, FunctionRef<bool(KeyView)> visit) const;

  /// After walkBack(), saves the whole paths. Collective.
  void checkpoint() { checkpoint(0, Keys(ends_.size())); }

  storage::PagePool& pool() { return pool_; }

 private:
  std::optional<Keys> predecessorsOf(Keys wanted, uint64_t depth);
  bool agreeOn(Keys& predecessors);
  void checkpoint(uint64_t depth, const Keys& reached);

  ActiveRun& run_;
  Choice choice_;
  std::vector<Witness> ends_;
  PredecessorSearch search_;
  storage::PagePool pool_;
  std::vector<storage::PagedArray<uint64_t>>
      keys_;  ///< by path: last state first, each followed by its length
};

}  // namespace pidmc
