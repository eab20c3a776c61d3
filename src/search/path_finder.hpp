#pragma once

#include "model/function_ref.hpp"
#include "search/active_run.hpp"
#include "search/serialisation.hpp"
#include "storage/crew.hpp"

namespace pidmc {

/// Finds shortest paths to stored states. States have no parent pointers, which would treble the store;
/// instead each layer is expanded again, last first, until it yields a predecessor.
class PathFinder {
 public:
  /// Of several predecessors: whichever turns up first, or at the price of the whole layer, always the same.
  enum class Choice : uint8_t { Any, Smallest };

  PathFinder(ActiveRun& run, const std::vector<Witness>& ends, Choice choice);
  ~PathFinder();

  /// Returns false if it was interrupted. Collective.
  bool walkBack();

  /// On the leader, after walkBack(): the states of a path after the initial one, until `visit` returns
  /// false.
  void forEachKey(size_t path, FunctionRef<bool(KeyView)> visit) const;

  storage::PagePool& pool() { return pool_; }

 private:
  class PredecessorFinder;
  struct Path {
    Witness end;
    storage::PagedArray<uint64_t> keys;  ///< last state first; each key is followed by its length
  };

  bool agreeOn(Keys& predecessors);
  Keys searchLayer(uint64_t depth, Keys wanted);
  bool hasPieceOf(uint64_t depth);

  ActiveRun& run_;
  Choice choice_;
  storage::LogReader log_;
  storage::LogMark unread_;
  storage::Page page_;
  size_t rowsLeft_ = 0;
  std::vector<std::unique_ptr<PredecessorFinder>> finders_;
  storage::Crew crew_;
  storage::PagePool pool_;
  std::vector<Path> paths_;
};

}  // namespace pidmc
