#pragma once

#include "machine/cell_coder.hpp"

namespace pidmc::machine {

/// A key without links as the tree that its bits spell, and edits of those bits that need no cells. A run of
/// equal subtrees is read once. The order of children is that of the Forest, so an edit gives the key that
/// the CellCoder would. Whatever is unusual makes a call fail, and is left to that.
class KeyTree {
 public:
  /// At most 64 bits, from the top of the word.
  struct Bits {
    uint64_t word = 0;
    uint32_t length = 0;
  };

  struct Node {
    Bits label;               ///< of the root: all that comes before the forest
    uint64_t code;            ///< as in the Forest
    uint32_t begin, end;      ///< of its subtree in the key
    uint32_t copies, weight;  ///< under one parent, and in the whole state
    uint16_t parent, next;    ///< nodes are in preorder, and `next` follows the subtree
    uint16_t population;      ///< children, with their copies
    uint8_t tag;
  };

  /// What becomes of a node: its new label, or none if it goes; and its new subtrees, ascending.
  struct Edit {
    Bits label;
    uint16_t firstChild = 0, endChild = 0;
  };

  /// These size the arrays, so that an edit allocates nothing. What goes beyond them is left to the
  /// CellCoder.
  static constexpr size_t kLongestKey = 64, kMostNewChildren = 8;

  explicit KeyTree(const CellCoder& coder);

  bool load(KeyView key);

  /// The root comes first.
  std::span<const Node> nodes() const { return {nodes_.data(), size_}; }

  uint32_t pids() const { return pids_; }

  /// Edits one copy of `node`, then of its parent and so on, and with the last of `edits` the root. A node
  /// that goes must have no child left. Writes at most 2 * kLongestKey words, and returns their number or 0.
  size_t keyAfter(uint32_t node, std::span<const Edit> edits, const Bits* children, uint64_t* key);

 private:
  struct Subtree {
    uint64_t code;
    uint32_t length;
    const uint64_t* words;  ///< of a long one
  };

  uint64_t wordAt(uint32_t bit) const {
    return source_[bit / 64] << bit % 64 | (source_[bit / 64 + 1] >> 1) >> (63 - bit % 64);
  }

  bool readChildren(uint32_t parent, uint32_t& position);
  bool isSame(const Subtree& added, const Node& run) const;

  template <class Visit>
  bool mergeChildren(uint32_t parent, uint32_t replaced, std::span<const Subtree> added,
                     const Visit& visit) const;

  const LabelCode& labels_;
  const unsigned tagBits_;
  const bool isFlat_, hasWideFlag_;
  uint32_t globalBits_ = 2;
  std::array<uint64_t, kLongestKey + 4> source_{};
  uint32_t sourceBits_ = 0, size_ = 0, pids_ = 0;
  std::vector<Node> nodes_ = std::vector<Node>(kLongestKey * 64 / 3);
  std::array<std::array<uint64_t, 2 * kLongestKey>, 2> scratch_{};
};

}  // namespace pidmc::machine
