#pragma once

#include <vector>

#include "pid/bits.hpp"

// The terms are those of Ł. Fronc, "Effective Marking Equivalence Checking in Systems with Dynamic Process
// Creation" (INFINITY 2012). To read this folder: this file, sibling_order.hpp and reduction.hpp say what a
// key means, grammar.hpp how it is written, and subtree_coder.cpp how the one gives the other.
namespace pidmc {

/// A *pid-tree* is a state without the names of its pids. It has a node for each *active* pid, one that is
/// live or stands in a token, below the node of an ancestor. A token with one pid is *owned* by it and stands
/// at its node; a token with none is *shared*, and stands at the root. A pid is then just a position, so
/// states that differ only in names have one tree:
///
///     slots, boss(1), busy(1.2), done(1.5)          root: slots
///     slots, boss(1), busy(1.7), done(1.9)            └─ boss
///                                                         ├─ busy
///                                                         └─ done
///
/// A token with several pids is a *link*, and is listed after the tree (link_writer.hpp).
///
/// This is the tree while it is being encoded. Nodes are indexed like State::pids, so inactive pids have
/// nodes too, but only the `kept` ones are written. The root is node 0.
struct PidTree {
  /// A *run* is a maximal row of siblings that the SiblingOrder ties together.
  struct Run {
    /// Runs are sorted by their kind first.
    enum Kind : uint32_t {
      Distant,  ///< *orphans*, whose parent is inactive, or runs of which the kept relations cannot tell more
      Direct,   ///< children of the node that it hangs under
      Tied,     ///< children, followed by that node's next-pid
    };

    Code code;
    Kind kind;
    uint32_t first;
    uint32_t size;
    uint32_t depth;  ///< the length of its pids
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
    bool saved = false;  ///< by KeyEncoder, which will undo the step at hand

    bool active() const { return live || ownsTokens || links != 0; }
  };

  int compare(const Run& left, const Run& right) const {
    return left.kind != right.kind ? (left.kind < right.kind ? -1 : 1) : arena.compare(left.code, right.code);
  }

  /// Calls `visit(member, offset)` for the kept nodes of a run.
  template <class Visit>
  void forEachMember(const Run& run, const Visit& visit) const {
    for (uint32_t member = run.first, offset = 0; offset < run.size; member = nodes[member].nextSibling) {
      if (nodes[member].kept) visit(member, offset++);
    }
  }

  std::vector<Node> nodes;
  std::vector<Run> runs;
  std::vector<Run> floats;
  CodeArena arena;
};

}  // namespace pidmc
