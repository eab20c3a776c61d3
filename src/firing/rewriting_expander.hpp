#pragma once

#include "firing/move_table.hpp"
#include "firing/tree_expander.hpp"

namespace pidmc {

/// Fires local transitions by rewriting the key with remembered moves. All else, and every step that makes an
/// orphan or has a model error, is left to a TreeExpander, so the results are the same as its.
class RewritingExpander final : public Expander {
 public:
  static bool suits(const KeyScheme& scheme);
  /// Whether, on a seeded walk, it remembers nearly every move. It is then faster than the machine.
  static bool pays(const KeyScheme& scheme);

  RewritingExpander(const KeyScheme& scheme, const Interrupt& interrupt);

  void load(KeyView key) override;
  uint64_t expand(Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  TransitionGroups groups() const override { return general_.groups(); }
  uint64_t expandGroup(uint32_t transition, Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  const State& state() override { return decoded().state(); }
  Value count(uint32_t place) override { return decoded().count(place); }
  bool enabled(uint32_t transition) override { return decoded().enabled(transition); }
  bool deadlocked() override { return allLocal_ && findMoves() ? found_.empty() : decoded().deadlocked(); }
  TokenCounts tokenCounts() override { return findMoves() ? tokens_ : decoded().tokenCounts(); }
  KeyView encode(const State& state) override { return general_.encode(state); }
  bool sawOrphan() const override { return general_.sawOrphan(); }

  /// The edges so far that were not interpreted.
  uint64_t rewrittenEdges() const { return rewrittenEdges_; }

 private:
  struct FoundMove {
    uint32_t node, move;
  };

  TreeExpander& decoded();
  bool findMoves();
  bool lookUpNodes();
  void emptyTable();
  uint64_t fire(FoundMove found, Edges edges, SuccessorSink& sink, uint64_t* firings);

  const Interrupt& interrupt_;
  const uint32_t transitions_;
  TreeExpander general_;
  MoveTable table_;
  KeyRewriter rewriter_;
  bool allLocal_ = true;

  KeyView key_;
  bool isDecoded_ = false;
  std::optional<bool> hasMoves_;
  std::vector<FoundMove> found_;
  std::vector<uint32_t> orphaning_;  ///< transitions
  TokenCounts tokens_;

  uint64_t answers_ = 0;  ///< entries put to use since the table was emptied
  uint64_t statesToSkip_ = 0;
  uint64_t rewrittenEdges_ = 0;
};

}  // namespace pidmc
