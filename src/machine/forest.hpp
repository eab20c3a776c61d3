#pragma once

#include <compare>

#include "machine/label_code.hpp"
#include "machine/link_code.hpp"
#include "pid/labelling.hpp"

namespace pidmc::machine {

/// Puts the nodes of a state in a canonical order, and writes them.
///
/// The kept relations make a forest of the nodes, in which each hangs under another or under the root, by an
/// edge with a tag. Sorting each node's children by their codes is canonical up to *ties* between equal
/// subtrees, which matter only if links tell those apart. So tied nodes are sorted by a hash of their links,
/// again and again with what that has settled. If links still join tied nodes after that, the Labeller
/// decides.
///
///     children = { 1 γ(copies) tag label children } 0            a flat forest has the root's alone
///
/// Hashes only ever tell things apart. Long subtrees with one hash are compared whole, and the ties that the
/// hashes of links leave are checked to be symmetries.
class Forest {
 public:
  struct Node {
    Label label;
    uint64_t code = 0;  ///< the whole subtree, or a hash of it
    uint64_t hash = 0;  ///< of the links in the subtree
    uint16_t above = 0, first = 0, next = 0;
    uint16_t colour = 0;  ///< the position of the first node that is tied with it, or its own
    uint8_t length = 0;   ///< of its code; 65 for any longer one
    uint8_t tag = 0;
    bool kept = false, isLoose = false, isTied = false;
  };

  Forest(size_t room, unsigned tagBits, bool isFlat, const LabelCode& labels, const Interrupt& interrupt)
      : nodes(room),
        tagBits_(tagBits),
        isFlat_(isFlat),
        labels_(labels),
        saved_(room),
        loose_(room),
        positions_(room),
        sums_(room),
        labeller_(interrupt) {}

  /// The code of a long subtree is a hash: begun with its top, given each child in turn, and stirred again.
  static uint64_t hashOfTop(uint64_t label, uint8_t tag) {
    return stirred(label + tag * uint64_t{0x9E3779B97F4A7C15});
  }
  static uint64_t withChild(uint64_t hash, uint64_t code) { return stirred(hash + 1) ^ code; }

  /// Works out a node's code from its label and those of its children.
  void close(Node& node);
  /// Notes the nodes up to `last` as they are, and goes back to that.
  void save(uint32_t last);
  void restore();

  /// Takes a node and those above it off their lists. That must come before any change to it.
  void loosen(uint32_t index);
  /// Adds a node that is kept, and hangs under the root.
  void add(uint32_t index, Label label);
  void move(uint32_t index, uint16_t above, uint8_t tag);
  bool hasChanged() const { return looseCount_ != 0; }

  /// Puts the loose nodes back, and writes all. A node must come after the one above it.
  void write(WordWriter& out);

  /// After write(): orders tied nodes by `links`, and returns the position of each node, from 1.
  const uint32_t* positions(std::span<const Link> links);
  uint32_t size() const { return size_; }

  std::vector<Node> nodes;

 private:
  void noteLoose(uint32_t index);
  void hang(uint32_t index);
  bool areEqual(const Node& left, const Node& right) const;
  std::strong_ordering compareTrees(const Node& left, const Node& right) const;
  std::strong_ordering compareLong(const Node& left, const Node& right) const;
  void writeChildren(WordWriter& out, const Node& node) const;
  void writeLong(WordWriter& out, const Node& node) const;
  uint32_t number();
  uint32_t numberRow();
  uint64_t hashOf(const Link& link) const;
  uint32_t tiedIn(const Link& link) const;
  bool arePairs(std::span<const Link> links);
  void hashPairs();
  void separatePairs();
  bool areUniform(std::span<const Link> links, uint32_t mostTied);
  void settleTies(std::span<const Link> links);
  void refine(std::span<const Link> links);
  void label(std::span<const Link> links, uint32_t fewestTied);
  void sortAgain();

  const unsigned tagBits_;
  const bool isFlat_;
  const LabelCode& labels_;
  uint32_t last_ = 0, savedLast_ = 0, size_ = 0, looseCount_ = 0;
  std::vector<Node> saved_;
  std::vector<uint16_t> loose_;  ///< descending
  std::vector<uint32_t> positions_;
  std::vector<uint64_t> sums_;
  Labeller labeller_;
  std::vector<uint32_t> vertices_, colours_;
  std::vector<const Link*> pairs_;  ///< the links that join tied nodes
  std::vector<std::pair<uint32_t, uint64_t>> linkKinds_;
  /// A link with the colour of each node in place of that node.
  struct Pattern {
    auto operator<=>(const Pattern&) const = default;

    uint64_t colours, data;
    uint32_t relation;
  };
  std::vector<Pattern> patterns_;
  std::vector<uint16_t> colourSizes_;
};

}  // namespace pidmc::machine
