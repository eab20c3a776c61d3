#include "logic/compiled_formula.hpp"

#include <algorithm>
#include <atomic>
#include <limits>
#include <optional>

namespace pidmc {
namespace {

/// Its terms are too small and too few to overflow.
struct CountSum {
  std::vector<uint32_t> added, subtracted;  ///< places
  Value constant = 0;

  /// Returns false if `expr` is no such sum.
  bool add(const Expr& expr, bool positive) {
    switch (expr.op) {
      case Op::Constant:
        if (expr.value <= -Queries::kSmallCount || expr.value >= Queries::kSmallCount) return false;
        constant += positive ? expr.value : -expr.value;
        return true;
      case Op::Count: (positive ? added : subtracted).push_back(expr.index()); return expr.operands.empty();
      case Op::Subtract: return add(expr.operands[0], positive) && add(expr.operands[1], !positive);
      case Op::Add:
        return std::ranges::all_of(expr.operands, [&](const Expr& term) { return add(term, positive); });
      default: return false;
    }
  }

  Value valueIn(const Value* counts) const {
    Value sum = constant;
    for (const uint32_t place : added) sum += counts[place];
    for (const uint32_t place : subtracted) sum -= counts[place];
    return sum;
  }
};

struct Interval {
  static constexpr Value kFar = std::numeric_limits<Value>::max() / 4 * 3;

  Value lowest, highest;

  /// The differences of the two sides for which a comparison is `wanted`, if they are an interval.
  static std::optional<Interval> of(Op comparison, bool wanted) {
    switch (comparison) {
      case Op::Less: return wanted ? Interval{-kFar, -1} : Interval{0, kFar};
      case Op::LessEqual: return wanted ? Interval{-kFar, 0} : Interval{1, kFar};
      case Op::Greater: return of(Op::LessEqual, !wanted);
      case Op::GreaterEqual: return of(Op::Less, !wanted);
      default: return wanted == (comparison == Op::Equal) ? std::optional(Interval{0, 0}) : std::nullopt;
    }
  }

  bool contains(Value value) const { return value >= lowest && value <= highest; }
};

/// Every formula is brought into this form. The cheap kinds of condition are tested first, which changes
/// nothing since none can fail.
class Conjunction {
 public:
  /// Adds the condition that `expr` is `wanted`. Returns false if it has a part that does not compile.
  bool require(const Net& net, const Expr& expr, bool wanted) {
    switch (expr.op) {
      case Op::Constant:
        if ((expr.value != 0) != wanted) denied_.emplace_back();
        return true;
      case Op::Not: return require(net, expr.operands[0], !wanted);
      case Op::And:
      case Op::Or:
        if (wanted != (expr.op == Op::And)) break;
        return std::ranges::all_of(expr.operands,
                                   [&](const Expr& operand) { return require(net, operand, wanted); });
      case Op::Implies:
        if (wanted) break;
        return require(net, expr.operands[0], true) && require(net, expr.operands[1], false);
      case Op::Enabled:
        if (wanted) break;
        disable(expr.index() / 64, uint64_t{1} << expr.index() % 64);
        return true;
      case Op::Deadlock:
        if (!wanted) break;
        for (size_t first = 0; first < net.transitions.size(); first += 64) disable(first / 64, ~uint64_t{0});
        return true;
      case Op::Equal:
      case Op::NotEqual:
      case Op::Less:
      case Op::LessEqual:
      case Op::Greater:
      case Op::GreaterEqual:
        if (const std::optional<Interval> interval = Interval::of(expr.op, wanted))
          return bound(expr, *interval);
        break;
      default: return false;
    }
    return denied_.emplace_back().require(net, expr, !wanted);
  }

  bool holds(const uint64_t* enabled, const Value* counts) const {
    for (const auto& [word, mask] : disabled_) {
      if ((enabled[word] & mask) != 0) return false;
    }
    for (const auto& [place, interval] : places_) {
      if (!interval.contains(counts[place])) return false;
    }
    for (const auto& [sum, interval] : sums_) {
      if (!interval.contains(sum.valueIn(counts))) return false;
    }
    return std::ranges::none_of(denied_,
                                [&](const Conjunction& part) { return part.holds(enabled, counts); });
  }

  bool readsCounts() const {
    return !places_.empty() || !sums_.empty() || std::ranges::any_of(denied_, &Conjunction::readsCounts);
  }

 private:
  void disable(size_t word, uint64_t mask) {
    auto entry = std::ranges::lower_bound(disabled_, std::pair(word, uint64_t{0}));
    if (entry == disabled_.end() || entry->first != word) entry = disabled_.emplace(entry, word, 0);
    entry->second |= mask;
  }

  bool bound(const Expr& comparison, Interval interval) {
    CountSum sum;
    if (!sum.add(comparison.operands[0], true) || !sum.add(comparison.operands[1], false)) return false;
    if (sum.added.size() == 1 && sum.subtracted.empty()) {
      places_.emplace_back(sum.added[0],
                           Interval{interval.lowest - sum.constant, interval.highest - sum.constant});
    } else {
      sums_.emplace_back(std::move(sum), interval);
    }
    return true;
  }

  std::vector<std::pair<size_t, uint64_t>> disabled_;  ///< words of the set of transitions, in order
  std::vector<std::pair<uint32_t, Interval>> places_;
  std::vector<std::pair<CountSum, Interval>> sums_;
  std::vector<Conjunction> denied_;
};

}  // namespace

struct CompiledFormula::Program {
  std::optional<CountSum> number;  ///< if the formula is one
  Conjunction refutation;          ///< otherwise
  bool readsCounts = true;
};

CompiledFormula::CompiledFormula(const Net& net, const Expr& expr, size_t variables)
    : expr_(&expr), variables_(variables) {
  static std::atomic<uint64_t> made = 0;
  id_ = made++;
  if (expr.operands.empty()) return;
  Program program;
  if (CountSum sum; sum.add(expr, true)) {
    program.number = std::move(sum);
  } else if (program.refutation.require(net, expr, false)) {
    program.readsCounts = program.refutation.readsCounts();
  } else {
    return;
  }
  program_ = std::make_unique<Program>(std::move(program));
}

CompiledFormula CompiledFormula::hintOfAny(const Net& net, const std::vector<const Expr*>& parts,
                                           bool wanted) {
  static const Expr kAlways = Expr::constant(1);
  CompiledFormula hint(net, kAlways, 0);
  Program program;
  if (std::ranges::all_of(
          parts, [&](const Expr* part) { return program.refutation.require(net, *part, !wanted); })) {
    program.readsCounts = program.refutation.readsCounts();
    hint.program_ = std::make_unique<Program>(std::move(program));
  }
  return hint;
}

CompiledFormula::CompiledFormula(CompiledFormula&&) noexcept = default;
CompiledFormula& CompiledFormula::operator=(CompiledFormula&&) noexcept = default;
CompiledFormula::~CompiledFormula() = default;

Value CompiledFormula::valueIn(StateEvaluator& evaluator, std::span<const Argument> arguments) const {
  Queries& state = evaluator.queries();
  const uint64_t* const enabled = program_ ? state.enabledSet() : nullptr;
  if (enabled == nullptr) {
    const std::optional<Value> quick = quickValueIn(state, arguments);
    return quick ? *quick : evaluator.valueOf(*expr_, variables_, arguments);
  }
  if (!program_->readsCounts) return !program_->refutation.holds(enabled, nullptr);
  const Value* const counts = state.smallCounts();
  if (counts == nullptr) return evaluator.valueOf(*expr_, variables_);
  return program_->number ? program_->number->valueIn(counts) : !program_->refutation.holds(enabled, counts);
}

}  // namespace pidmc
