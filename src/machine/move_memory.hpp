#pragma once

#include "machine/key_tree.hpp"
#include "machine/machine.hpp"

namespace pidmc::machine {

/// By transition, the variables of its pids, each the parent of the one before.
using Lines = std::vector<std::vector<uint32_t>>;

/// Remembers what transitions do to a *line* of parents and children. If each transition looks only at such a
/// line and at the tokens without a pid, that depends on the line's labels and the globals alone. So it is
/// learnt once, from the labelled edges of the small state that holds nothing else, and an edge is then an
/// edit of the key: no cell is read or written.
class MoveMemory {
 public:
  /// Longer lines are too many for a memory of them to pay.
  static constexpr size_t kLongestLine = 4;

  /// Whether the keys are trees of pids, with nothing after the fixed fields but that.
  static bool suits(const Machine& machine);

  MoveMemory(const CellMap& map, Lines lines, const Interrupt& interrupt);

  /// Looks up the moves of a regular key. If it returns false, the machine has to do that state.
  bool load(KeyView key);

  TokenCounts tokenCounts() const { return tokens_; }
  bool isDeadlock() const { return found_.empty(); }

  /// One edge for all replicas. Returns false like load().
  bool expand(bool makesKeys, Successors& successors);

 private:
  struct Move {
    uint32_t transition, firstEdit, edits;
    bool removes;  ///< some node
  };

  struct Entry {
    uint64_t globals = 0, line = 0;
    uint32_t tokens = 0, mostOfOneValue = 0;  ///< the first of the line's last node
    uint16_t firstMove = 0, endMove = 0;
    bool isUsable = false;
  };

  struct Found {
    uint32_t node;
    const Move* move;
  };

  bool lookUpNodes();
  const Entry* entryOf(uint32_t node);
  bool learn(std::span<const KeyTree::Node* const> line, Entry& entry);
  TokenCounts loadLine(std::span<const KeyTree::Node* const> line);
  bool addMove(const Edge& edge, size_t lineLength);
  bool leavesOrphans(uint32_t node, const Move& move) const;

  const Lines lines_;
  size_t longestLine_ = 1;
  Machine learner_;
  KeyTree tree_, outcome_;
  std::vector<Entry> entries_;
  size_t size_ = 0;
  std::vector<Move> moves_;
  std::vector<KeyTree::Edit> edits_;
  std::vector<KeyTree::Bits> children_;
  int64_t credit_, statesToSkip_ = 0;

  std::vector<Found> found_;
  TokenCounts tokens_;
};

}  // namespace pidmc::machine
