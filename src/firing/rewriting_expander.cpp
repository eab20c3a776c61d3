#include "firing/rewriting_expander.hpp"

#include <random>

#include "model/priorities.hpp"

namespace pidmc {
namespace {

/// Learning a line costs as much as interpreting a few, so a table whose entries were used less often than
/// this is put aside for a while.
constexpr uint64_t kFewestUsesOfEntry = 4;
constexpr uint64_t kStatesWithoutTable = 1 << 14;
constexpr size_t kMostMoves = 1 << 13;

/// Keeps one of the keys that it is given.
class RandomSuccessor final : public SuccessorSink {
 public:
  RandomSuccessor() : SuccessorSink(1) {}

  std::vector<uint64_t> take() {
    flush();
    seen_ = 0;
    return std::exchange(kept_, {});
  }

 private:
  void receive(const uint64_t* keys, const uint32_t* /*transitions*/, size_t count) override {
    for (; count > 0; --count, keys += width()) {
      if (random_() % ++seen_ == 0) kept_.assign(keys, keys + width());
    }
  }

  std::mt19937_64 random_{1};
  uint64_t seen_ = 0;
  std::vector<uint64_t> kept_;
};

}  // namespace

bool RewritingExpander::suits(const KeyScheme& scheme) {
  return !scheme.net().isProgram && KeyRewriter::suits(scheme) && !hasPriorities(scheme.net());
}

bool RewritingExpander::pays(const KeyScheme& scheme) {
  constexpr uint64_t kSteps = 1000, kLongestWalk = 100, kFewestEdgesPerEntry = 4, kLongestKey = 16,
                     kMostAttempts = 1 << 18;
  if (!suits(scheme)) return false;
  RewritingExpander expander(scheme, Interrupt::never());
  expander.table_.limitWork(kMostAttempts);
  if (!expander.allLocal_) return false;
  const KeyView first = expander.encode(State::initial(scheme.net()));
  const std::vector<uint64_t> initial(first.begin(), first.end());
  std::vector<uint64_t> key, firings(expander.transitions_);
  RandomSuccessor next;
  uint64_t edges = 0;
  try {
    for (uint64_t step = 0; step < kSteps && !expander.table_.full(); ++step) {
      key = next.take();
      if (key.empty() || key.size() > kLongestKey || step % kLongestWalk == 0) key = initial;
      expander.load(key);
      if (!expander.findMoves()) return false;
      edges += expander.expand(Edges::UpToSymmetry, next, firings.data());
    }
  } catch (const ModelError&) {
    return false;
  } catch (const Interrupted&) {
    return false;
  }
  return !expander.table_.full() && expander.rewrittenEdges_ >= edges / 10 * 9 &&
         edges >= kFewestEdgesPerEntry * expander.table_.size();
}

RewritingExpander::RewritingExpander(const KeyScheme& scheme, const Interrupt& interrupt)
    : interrupt_(interrupt),
      transitions_(static_cast<uint32_t>(scheme.net().transitions.size())),
      general_(scheme, interrupt),
      table_(scheme, interrupt),
      rewriter_(scheme, table_.arena()) {
  for (uint32_t transition = 0; transition < transitions_; ++transition)
    allLocal_ = allLocal_ && table_.isLocal(transition);
}

void RewritingExpander::load(KeyView key) {
  key_ = key;
  isDecoded_ = false;
  hasMoves_.reset();
}

TreeExpander& RewritingExpander::decoded() {
  if (!isDecoded_) general_.load(key_);
  isDecoded_ = true;
  return general_;
}

/// Returns false if the table cannot answer for this state.
bool RewritingExpander::findMoves() {
  if (!hasMoves_) {
    if (table_.full()) emptyTable();
    hasMoves_ = statesToSkip_ == 0 && lookUpNodes();
    statesToSkip_ -= statesToSkip_ != 0;
  }
  return *hasMoves_;
}

void RewritingExpander::emptyTable() {
  const bool repaid = answers_ >= kFewestUsesOfEntry * table_.size();
  statesToSkip_ = repaid ? 0 : kStatesWithoutTable;
  answers_ = 0;
  table_.clear();
}

bool RewritingExpander::lookUpNodes() {
  rewriter_.load(key_);
  found_.clear();
  orphaning_.clear();
  tokens_ = {};
  const std::vector<KeyRewriter::Node>& nodes = rewriter_.nodes();
  for (uint32_t node = 0; node < nodes.size(); ++node) {
    if (table_.full()) return false;
    const MoveTable::Entry& entry = table_.lookUp(rewriter_.keyOfLine(node, table_.longestLine()));
    if (!entry.usable || found_.size() > kMostMoves) return false;
    tokens_.add(entry.tokens, nodes[node].weight);
    for (uint32_t index = entry.firstMove; index < entry.endMove; ++index) {
      const MoveTable::Move& move = table_.move(index);
      found_.push_back({node, index});
      if (move.removes && (move.orphans || rewriter_.leavesOrphans(node, table_.rewriteOf(move))))
        orphaning_.push_back(move.transition);
    }
  }
  answers_ += nodes.size();
  return true;
}

uint64_t RewritingExpander::expand(Edges edges, SuccessorSink& sink, uint64_t* firings) {
  if (edges == Edges::Every || !findMoves()) return decoded().expand(edges, sink, firings);
  uint64_t total = 0;
  if (allLocal_ && orphaning_.empty()) {
    for (const FoundMove found : found_) total += fire(found, edges, sink, firings);
    return total;
  }
  // In the order of the transitions, so that a model error leaves the same edges counted as it would there.
  const auto transitionOf = [&](FoundMove found) { return table_.move(found.move).transition; };
  std::sort(found_.begin(), found_.end(),
            [&](FoundMove left, FoundMove right) { return transitionOf(left) < transitionOf(right); });
  std::sort(orphaning_.begin(), orphaning_.end());
  auto next = found_.begin();
  for (uint32_t transition = 0; transition < transitions_; ++transition) {
    const bool interpreted =
        !table_.isLocal(transition) || std::binary_search(orphaning_.begin(), orphaning_.end(), transition);
    if (interpreted) total += decoded().expandGroup(transition, edges, sink, firings);
    for (; next != found_.end() && transitionOf(*next) == transition; ++next) {
      if (!interpreted) total += fire(*next, edges, sink, firings);
    }
  }
  return total;
}

uint64_t RewritingExpander::expandGroup(uint32_t transition, Edges edges, SuccessorSink& sink,
                                        uint64_t* firings) {
  if (edges == Edges::Every || !table_.isLocal(transition) || !findMoves() ||
      std::ranges::count(orphaning_, transition) != 0)
    return decoded().expandGroup(transition, edges, sink, firings);
  uint64_t total = 0;
  for (const FoundMove found : found_) {
    if (table_.move(found.move).transition == transition) total += fire(found, edges, sink, firings);
  }
  return total;
}

[[gnu::always_inline]] inline uint64_t RewritingExpander::fire(FoundMove found, Edges edges,
                                                               SuccessorSink& sink, uint64_t* firings) {
  interrupt_.check();
  const MoveTable::Move& move = table_.move(found.move);
  if (edges != Edges::None) sink.add(rewriter_.keyAfter(found.node, table_.rewriteOf(move)), move.transition);
  const uint32_t bindings = rewriter_.nodes()[found.node].weight;
  firings[move.transition] += bindings;
  rewrittenEdges_ += bindings;
  return bindings;
}

}  // namespace pidmc
