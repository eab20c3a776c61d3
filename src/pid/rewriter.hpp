#pragma once

#include "pid/scheme.hpp"

namespace pidmc {

/// Makes successors' keys from the bits of a key, without a state in between. Identical subtrees stand once,
/// with a count. A returned key is valid until the next call.
class KeyRewriter {
 public:
  /// Longer lines of parents and children are too many for a table of their moves to pay.
  static constexpr uint32_t kLongestLine = 4;

  struct Subtree {
    Code code;
    KeyGrammar::Mark mark = KeyGrammar::kUnmarked;
  };

  struct Node {
    Subtree subtree;
    Code label;               ///< whether it is live, and its tokens
    uint32_t copies = 1;      ///< under one parent
    uint32_t weight = 1;      ///< copies in the whole state
    uint32_t population = 0;  ///< children, with their copies
    uint32_t parent = 0;
    uint32_t end = 0;       ///< nodes are in preorder, and this one follows the subtree
    uint32_t position = 0;  ///< in the key
  };

  /// One change to a node, or to the root.
  struct Edit {
    enum class Kind : uint8_t { Spawn, Relabel, Remove };

    Code label;  ///< the node's new one, or that of its new child
    Kind kind;
  };

  /// The edits of a node, then of its parent and so on for `levels` nodes, and last those of the root. Those
  /// of each end with its one Relabel or Remove.
  struct Rewrite {
    const Edit* edits;
    uint32_t levels;
  };

  /// Whether keys are trees of single nodes, sorted by their bits, with no links.
  static bool suits(const KeyScheme& scheme) {
    return scheme.hasPids && !keepsHierarchicalOrder(scheme.reduction) && !scheme.siblings.formsRuns() &&
           !scheme.hasLinks();
  }

  /// The labels of edits will stand in `editArena`.
  KeyRewriter(const KeyScheme& scheme, const CodeArena& editArena);

  /// Throws KeyError for bits that are no tree.
  void load(KeyView key);

  /// Node 0 is the root.
  const std::vector<Node>& nodes() const { return nodes_; }

  /// The key of the state that has only the root's tokens and a line of parents and children, which ends at
  /// `node` and has at most `length` nodes, up to kLongestLine.
  KeyView keyOfLine(uint32_t node, uint32_t length) {
    // A line nearly always fits a word, which is filled from its end.
    uint64_t word = 0;
    uint32_t bits = 0;
    const auto prepend = [&](const Code& label, unsigned ones) {
      word = label.head | (~(~uint64_t{0} >> ones) | word >> ones) >> label.bits % 64;
      bits += label.bits + ones;
    };
    unsigned ones = 0;
    for (uint32_t at = node, size = 0; at != 0 && size < length; at = lineParent(at), ++size) {
      prepend(nodes_[at].label, ones);
      ones = onesBeforeOnlyChild_;
    }
    prepend(nodes_[0].label, ones != 0);
    if (bits > 64) return keyOfLongLine(node, length);
    key_.head = word;
    return {&key_.head, 1};
  }

  /// Whether the rewrite removes a node with children that it does not mention.
  bool leavesOrphans(uint32_t node, Rewrite rewrite) const;

  /// No node with children may be removed.
  KeyView keyAfter(uint32_t node, Rewrite rewrite);

 private:
  using Mark = KeyGrammar::Mark;

  uint32_t openNode(BitReader& reader, uint32_t parent, KeyGrammar::RunHeader header);

  uint32_t lineParent(uint32_t node) const {
    return nodes_[node].subtree.mark == KeyGrammar::kOrphans ? 0 : nodes_[node].parent;
  }
  KeyView keyOfLongLine(uint32_t node, uint32_t length);
  KeyView finishKey(CodeWriter& writer);
  const Edit* addSpawned(const Edit* edit, Mark mark);
  int compare(const Subtree& left, const Subtree& right) const;
  void writeChildren(CodeWriter& writer, uint32_t parent, uint32_t replaced) const;
  const Code& onlyChildOfRoot(uint32_t replaced) const;

  const KeyScheme& scheme_;
  const CodeArena& editArena_;
  const Mark childMark_;
  const unsigned onesBeforeOnlyChild_;  ///< a single 1 announces the top node
  std::vector<Node> nodes_;
  std::vector<Subtree> added_;  ///< to the node at hand, sorted
  CodeArena arena_;
  size_t loadedWords_ = 0;
  uint64_t pids_ = 0;
  Code key_;
};

}  // namespace pidmc
