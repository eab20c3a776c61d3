#pragma once

#include "model/state.hpp"
#include "pid/link_writer.hpp"
#include "pid/subtree_coder.hpp"

namespace pidmc {

/// Turns states into canonical keys. A successor's key is made from its predecessor's tree by redoing only
/// the nodes that the step touches and their ancestors. A returned key is valid until the next call.
class KeyEncoder {
 public:
  explicit KeyEncoder(const KeyScheme& scheme, const Interrupt& interrupt = Interrupt::never())
      : scheme_(scheme), coder_(scheme, tree_), linkWriter_(scheme, interrupt) {}
  KeyEncoder(const KeyEncoder&) = delete;

  /// Builds the tree of `state`, whose tokens must stay as they are while keyAfter() is used.
  void load(const State& state);

  /// The key of the loaded state after `step`.
  KeyView keyAfter(const Step& step);

  KeyView keyOf(const State& state) {
    load(state);
    return keyAfter(Step{});
  }

  /// The last key with its length, in the arena of its tree.
  const Code& code() const { return key_; }

  /// The tree of the last key, or else of the loaded state.
  const PidTree& tree() const { return tree_; }

  /// Whether a state so far was not clean: an active pid other than `1` had an inactive parent.
  bool sawOrphan() const { return !coder_.allClean(); }

 private:
  using Node = PidTree::Node;
  using Token = KeyGrammar::Token;

  struct OwnedChange {
    uint32_t owner;
    Token token;
  };

  uint32_t ownerOf(uint32_t place, const Value* values) const;
  void addToken(std::vector<Token>& tokens, const Token& token) const;
  void changeLink(const Link& change);
  void countLink(const Link& link, int change);
  void adopt(uint32_t child);
  Node& touch(uint32_t index);
  void relabel(uint32_t index);
  void undoStep();

  void writeLabel(uint32_t index, const std::vector<Token>& tokens);

  const KeyScheme& scheme_;
  PidTree tree_;
  SubtreeCoder coder_;
  LinkWriter linkWriter_;
  std::vector<std::vector<Token>> owned_;  ///< by node, sorted by symbol
  std::vector<Link> loadedLinks_, links_;

  struct Extent {
    size_t nodes = 0, runs = 0, floats = 0, words = 0;
  } loaded_;
  std::vector<std::pair<uint32_t, Node>> saved_;  ///< the loaded values of the nodes that the step changed
  std::vector<uint32_t> dirty_;                   ///< descending, so children come before parents
  std::vector<uint32_t> relabelled_;
  std::vector<OwnedChange> changes_;
  std::vector<Token> scratch_;
  Code key_;
};

}  // namespace pidmc
