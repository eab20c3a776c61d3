#pragma once

#include <vector>

#include "pid/bits.hpp"

namespace pidmc {

/// A state's pid-tree while it is being encoded. Nodes are indexed like State::pids, so inactive pids have
/// nodes too, but only the `kept` ones are written.
struct PidTree {
  /// A maximal row of siblings that the kept relations tie together.
  struct Run {
    enum Kind : uint32_t {
      Distant,  ///< orphans, or runs of which the kept relations cannot tell more
      Direct,   ///< children of the node that it hangs under
      Tied,     ///< children, followed by that node's next-pid
    };

    Code code;
    Kind kind;
    uint32_t first;
    uint32_t size;
    uint32_t depth;
  };

  struct Range {
    uint32_t begin = 0, end = 0;
  };

  struct Node {
    Code code;       ///< the whole subtree
    Code label;      ///< whether it is live, and its tokens
    Range hung;      ///< in `runs`
    Range floating;  ///< in `floats`: runs from below that hang somewhere further up
    uint64_t number = 0;
    uint64_t spawned = 0;
    uint32_t parent = 0;
    uint32_t depth = 0;
    uint32_t firstChild = 0;
    uint32_t lastChild = 0;
    uint32_t nextSibling = 0;
    uint32_t links = 0;  ///< how often it stands in tokens with several pids
    bool live = false;
    bool ownsTokens = false;
    bool kept = false;
    bool saved = false;

    bool active() const { return live || ownsTokens || links != 0; }
  };

  int compare(const Run& left, const Run& right) const {
    return left.kind != right.kind ? (left.kind < right.kind ? -1 : 1) : arena.compare(left.code, right.code);
  }

  std::vector<Node> nodes;
  std::vector<Run> runs;
  std::vector<Run> floats;
  CodeArena arena;
};

}  // namespace pidmc
