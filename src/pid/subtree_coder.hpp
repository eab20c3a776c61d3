#pragma once

#include "pid/scheme.hpp"
#include "pid/tree.hpp"

namespace pidmc {

/// Applies the reduction to one node at a time: whether it is kept, how its children form runs, where those
/// hang, and in what order. Bottom-up, that gives each subtree a code that is equal exactly for subtrees that
/// the reduction does not tell apart, as in the classic test of rooted trees for isomorphism.
class SubtreeCoder {
 public:
  SubtreeCoder(const KeyScheme& scheme, PidTree& tree) : scheme_(scheme), tree_(tree) {}

  /// Works out a node's code, and the runs that pass it by, from its label and its children, which must be
  /// done.
  void code(uint32_t index);

  /// Whether every state so far was *clean*. See Reduction::Stripped.
  bool allClean() const { return allClean_; }

 private:
  using Node = PidTree::Node;
  using Run = PidTree::Run;

  void takeInOrphans(uint32_t index);
  void formRuns(uint32_t index);
  uint32_t extendRun(Run& run, const Node& parent);
  uint32_t nextKept(uint32_t child) const;
  void sortRuns(PidTree::Range row);
  Code writeSubtree(uint32_t index);

  const KeyScheme& scheme_;
  PidTree& tree_;
  bool allClean_ = true;
};

}  // namespace pidmc
