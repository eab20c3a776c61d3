#pragma once

#include "firing/expander.hpp"
#include "firing/interpreter.hpp"
#include "pid/decoder.hpp"
#include "pid/encoder.hpp"
#include "pid/rewriter.hpp"

namespace pidmc {

/// Remembers what the local transitions do to a line of nodes. That depends only on the line's labels and
/// the root's tokens, so it is learnt once, by interpreting the small state that holds nothing else.
class MoveTable {
 public:
  /// One enabled binding, whose youngest pid is the line's last.
  struct Move {
    uint32_t transition;
    uint32_t firstEdit;
    uint32_t levels;
    bool removes;  ///< some node
    bool orphans;  ///< some pid of the line, or a new one
  };

  struct Entry {
    Code line;
    TokenCounts tokens;  ///< of the line's last node
    uint32_t firstMove = 0, endMove = 0;
    bool usable = false;  ///< it has no model error, and not too many moves
  };

  MoveTable(const KeyScheme& scheme, const Interrupt& interrupt);

  bool isLocal(uint32_t transition) const { return lines_[transition].has_value(); }
  /// The most pids of any local transition, and at least 1.
  uint32_t longestLine() const { return longestLine_; }

  /// `line` comes from KeyRewriter::keyOfLine(). The table must not be full.
  const Entry& lookUp(KeyView line) {
    uint64_t hash = 0;
    for (const uint64_t word : line) hash = (hash ^ word ^ word >> 32) * 0x9E3779B97F4A7C15ULL;
    for (size_t slot = hash >> (64 - kSlotBits);; slot = (slot + 1) % entries_.size()) {
      Entry& entry = entries_[slot];
      if (entry.line.head == line[0] && entry.line.words() == line.size() &&
          (line.size() == 1 || std::equal(line.begin(), line.end(), arena_.view(entry.line).begin())))
        return entry;
      if (entry.line.bits == 0) return entry = learn(line);
    }
  }

  const Move& move(uint32_t index) const { return moves_[index]; }
  KeyRewriter::Rewrite rewriteOf(const Move& move) const { return {&edits_[move.firstEdit], move.levels}; }
  const CodeArena& arena() const { return arena_; }

  size_t size() const { return size_; }
  bool full() const { return full_; }
  void clear();
  /// Learning throws Interrupted once it has tried this many values in all.
  void limitWork(uint64_t attempts) { interpreter_.attemptLimit = attempts; }

 private:
  static constexpr unsigned kSlotBits = 11;

  Entry learn(KeyView line);
  void addMove(const Step& step, uint32_t levels);
  void addEdit(KeyRewriter::Edit::Kind kind, uint32_t pid);
  TokenCounts tokensOf(uint32_t pid) const;
  bool outgrown() const;

  const KeyScheme& scheme_;
  std::vector<std::optional<std::vector<uint32_t>>> lines_;  ///< by transition
  uint32_t longestLine_ = 1;

  State state_;
  KeyDecoder decoder_;
  Interpreter interpreter_;
  KeyEncoder encoder_;

  std::vector<Entry> entries_;
  std::vector<Move> moves_;
  std::vector<KeyRewriter::Edit> edits_;
  CodeArena arena_;
  size_t size_ = 0;
  bool full_ = false;
};

}  // namespace pidmc
