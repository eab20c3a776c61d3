#pragma once

#include "pid/labelling.hpp"
#include "pid/scheme.hpp"
#include "pid/tree.hpp"

namespace pidmc {

/// A token with several pids.
struct Link {
  Code symbol;
  Value count;
  const Value* values;
  uint32_t place;
};

/// Writes the part of a key that follows the tree: the links, with positions in the tree for pids. Runs with
/// equal codes can stand in any order in the tree, so it is here that their order is made canonical.
///
/// With three alike threads, `waits(a, b)` could be written (0, 1), (2, 0) or in four more ways. A *complete*
/// key needs one of them, whatever a and b are called, and in general that is the canonical labelling of a
/// graph.
class LinkWriter {
 public:
  LinkWriter(const KeyScheme& scheme, const Interrupt& interrupt) : scheme_(scheme), labeller_(interrupt) {}

  /// The root's code followed by `links`, which are distinct tokens in any order.
  Code write(PidTree& tree, std::vector<Link>& links);

 private:
  /// Where a kept node stands.
  struct Seat {
    uint32_t position = 0;  ///< in preorder
    uint32_t anchor = 0;    ///< the node that its run hangs under
    uint32_t run = 0;
    uint32_t offset = 0;  ///< in its run
    uint32_t vertex = 0;
    bool core = false;  ///< moving it can move a link
  };

  void traverse(const PidTree& tree);
  bool markCore(const PidTree& tree);
  void breakTies(PidTree& tree, const std::vector<Link>& links);
  void writeGroup(CodeWriter& writer, std::span<const Link> group);

  const KeyScheme& scheme_;
  Labeller labeller_;
  std::vector<Seat> seats_;
  std::vector<uint32_t> preorder_, stack_, core_, colours_, tuple_, positions_, rowOrder_;
};

}  // namespace pidmc
