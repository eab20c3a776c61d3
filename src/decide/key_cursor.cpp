#include "decide/key_cursor.hpp"

#include <cstring>
#include <numeric>

#include "logic/compiled_formula.hpp"

namespace pidmc::deciding {
namespace {

using Words = std::vector<uint64_t>;

/// Larger differences say nothing about the number of steps.
constexpr Value kFarthest = 1 << 20;

std::string_view bytesOf(KeyView key) {
  return {reinterpret_cast<const char*>(key.data()), key.size_bytes()};
}

/// A state's successors, each once, in an order that depends on the state alone.
class Successors final : public SuccessorSink {
 public:
  Successors() : SuccessorSink(1) {}

  void collect(Expander& expander, uint64_t* firings) {
    words_.clear();
    edges_.clear();
    edges = expander.expand(Edges::UpToSymmetry, *this, firings);
    flush();
    const auto order = [this](const Edge& edge) { return std::pair(edge.transition, bytesOf(keyOf(edge))); };
    std::ranges::sort(edges_, {}, order);
    edges_.erase(std::ranges::unique(edges_, {}, order).begin(), edges_.end());
    moves.resize(edges_.size());
    std::iota(moves.begin(), moves.end(), 0);
  }

  KeyView keyOf(Move move) const { return keyOf(edges_[move]); }
  uint32_t transitionOf(Move move) const { return edges_[move].transition; }

  Moves moves;
  uint64_t edges = 0;

 private:
  struct Edge {
    uint32_t transition;
    size_t offset, size;
  };

  KeyView keyOf(const Edge& edge) const { return {words_.data() + edge.offset, edge.size}; }

  void receive(const uint64_t* keys, const uint32_t* transitions, size_t count) override {
    for (size_t row = 0; row < count; ++row) {
      const KeyView key = trimmed(KeyView(keys + row * width(), width()));
      edges_.push_back({transitions[row], words_.size(), key.size()});
      words_.insert(words_.end(), key.begin(), key.end());
    }
  }

  Words words_;
  std::vector<Edge> edges_;
};

class KeyCursor final : public Cursor {
 public:
  KeyCursor(const StateSpace& space, Expander expander, std::vector<Probe> probes)
      : space_(space),
        expander_(std::move(expander)),
        evaluator_(expander_.engine()),
        probes_(std::move(probes)),
        firings_(space.net().transitions.size()) {
    for (uint32_t index = 0; index < probes_.size(); ++index) {
      formulas_.emplace_back(space.net(), *probes_[index].formula, probes_[index].variables);
      if (!probes_[index].isNumber) unnamed_.push_back(index);
    }
    const KeyView first = trimmed(expander_.engine().encode(State::initial(space.net()), nullptr));
    initial_.assign(first.begin(), first.end());
    arriveAt(initial_);
  }

  const Moves& moves() override { return successors().moves; }
  uint64_t edges() override { return successors().edges; }
  uint32_t kindOf(Move move) const override { return transitionOf(move); }
  std::optional<Move> moveOfKind(uint32_t kind) override {
    const auto found = std::ranges::find(moves(), kind, [this](Move move) { return kindOf(move); });
    return found == moves().end() ? std::nullopt : std::optional(*found);
  }
  uint32_t transitionOf(Move move) const override { return here_->successors.transitionOf(move); }

  void take(Move move) override {
    const KeyView key = successors().keyOf(move);
    std::swap(here_, before_);
    arriveAt(key);
  }
  void takeBack() override {
    std::swap(here_, before_);
    isLoaded_ = false;
  }
  void restart() override { arriveAt(initial_); }

  std::string_view key() override { return bytesOf(here_->key); }
  std::string_view keyAfter(Move move) override { return bytesOf(successors().keyOf(move)); }
  void jumpTo(std::string_view key) override {
    if (key == bytesOf(here_->key)) return;
    aligned_.resize(key.size() / sizeof(uint64_t));
    std::memcpy(aligned_.data(), key.data(), key.size());
    arriveAt(aligned_);
  }

  Value valueOf(size_t probe) override {
    load();
    return formulas_[probe].valueIn(evaluator_);
  }

  Value distance(size_t probe) override {
    const Probe& own = probes_[probe];
    if (own.isNumber) return ~valueOf(probe);
    load();
    try {
      return distanceTo(*own.formula, true, own.variables);
    } catch (const ModelError&) {
      return kFarthest;  // It is in a part that the formula may never look at.
    }
  }

  std::optional<uint32_t> nextHolding() override {
    for (; asked_ < unnamed_.size(); ++asked_) {
      const uint32_t probe = unnamed_[asked_];
      if (valueOf(probe) == 0) continue;
      unnamed_[asked_] = unnamed_.back();
      unnamed_.pop_back();
      return probe;
    }
    return std::nullopt;
  }

  const StateSpace* space() const override { return &space_; }

  void write(const Path& path, std::optional<size_t> /*goal*/, TraceWriter& writer) override {
    restart();
    for (size_t step = 0; step <= path.moves.size(); ++step) {
      if (step == path.loopStart) writer.startLoop();
      if (step == path.moves.size()) break;
      const KeyView next = successors().keyOf(path.moves[step]);
      writer.stepTo(next, transitionOf(path.moves[step]));
      take(path.moves[step]);
    }
  }

 private:
  struct Stop {
    Words key;
    Successors successors;
    bool isExpanded = false;
  };

  void arriveAt(KeyView key) {
    here_->key.assign(key.begin(), key.end());
    here_->isExpanded = isLoaded_ = false;
    asked_ = 0;
  }

  void load() {
    if (!isLoaded_) expander_.load(here_->key);
    isLoaded_ = true;
  }

  const Successors& successors() {
    if (here_->isExpanded) return here_->successors;
    load();
    here_->successors.collect(expander_, firings_.data());
    here_->isExpanded = true;
    return here_->successors;
  }

  Value distanceTo(const Expr& expr, bool wanted, uint32_t variables) {
    if (expr.op == Op::Not) return distanceTo(expr.operands[0], !wanted, variables);
    if (expr.op == Op::And || expr.op == Op::Or || expr.op == Op::Implies) {
      const bool needsAll = (expr.op == Op::And) == wanted;
      Value total = needsAll ? 0 : kFarthest;
      for (const Expr& operand : expr.operands) {
        const bool isPremise = expr.op == Op::Implies && &operand == expr.operands.data();
        const Value own = distanceTo(operand, wanted != isPremise, variables);
        total = std::min(needsAll ? total + own : std::min(total, own), kFarthest);
      }
      return total;
    }
    if (!isComparison(expr.op)) return (evaluator_.valueOf(expr, variables) != 0) != wanted;
    const Value left = evaluator_.valueOf(expr.operands[0], variables),
                right = evaluator_.valueOf(expr.operands[1], variables);
    if ((arithmetic::apply(expr.op, left, right, expr.at) != 0) == wanted) return 0;
    // Pids and handles may be compared too, but are seldom counted or given as constants.
    const bool isMeasure =
        expr.operands[0].op == Op::Constant || expr.operands[1].op == Op::Constant || !isEquality(expr.op);
    return 1 + (isMeasure ? std::abs(std::clamp(left, -kFarthest, kFarthest) -
                                     std::clamp(right, -kFarthest, kFarthest))
                          : 0);
  }

  const StateSpace& space_;
  Expander expander_;
  StateEvaluator evaluator_;
  std::vector<Probe> probes_;
  std::vector<CompiledFormula> formulas_;
  std::vector<uint64_t> firings_;
  Words initial_, aligned_;
  std::array<Stop, 2> stops_;
  Stop *here_ = stops_.data(), *before_ = &stops_[1];
  bool isLoaded_ = false;
  std::vector<uint32_t> unnamed_;
  size_t asked_ = 0;  ///< of those, in this state
};

}  // namespace

std::unique_ptr<Cursor> keyCursor(const StateSpace& space, Expander expander, std::vector<Probe> probes) {
  return std::make_unique<KeyCursor>(space, std::move(expander), std::move(probes));
}

}  // namespace pidmc::deciding
