#include "structure/translation.hpp"

#include <map>

#include "structure/vague_values.hpp"

namespace pidmc {
namespace {

/// Quantifiers and the bindings of a transition multiply the parts; this many take about 100 MiB.
constexpr size_t kMostConditionParts = 1'000'000;
constexpr Value kLargestConstant = Value{1} << 60;

class Translator {
 public:
  Translator(const CounterNet& counters, uint32_t variables)
      : counters_(counters), net_(*counters.net), bound_(variables) {}

  /// Holds at least wherever `expr` has the value `wanted`.
  Condition truth(const Expr& expr, bool wanted) {
    if (++parts_ > kMostConditionParts) return givenUp();
    switch (expr.op) {
      case Op::Not: return truth(expr.operands[0], !wanted);
      case Op::And:
      case Op::Or:
      case Op::Implies: return junction(expr, wanted);
      case Op::Forall:
      case Op::Exists: return overTokens(expr, wanted);
      case Op::ForallIn:
      case Op::ExistsIn: return overRange(expr, wanted);
      case Op::Enabled: return enabling(expr, wanted);
      case Op::Deadlock: return counters_.isExact ? Condition{wanted ? Kind::Dead : Kind::Alive} : givenUp();
      case Op::AssertionFails: return wanted ? failing() : givenUp();
      default: return atom(expr, wanted);
    }
  }

  std::optional<LinearForm> linear(const Expr& expr) {
    LinearForm form;
    if (!add(expr, 1, form)) return std::nullopt;
    return checked(std::move(form));
  }

  bool isExact = true;

 private:
  using Kind = Condition::Kind;

  /// A variable of a quantifier. Two with the same `source` and `column` are equal.
  struct Bound {
    Value value = kAnything;
    size_t source = kNoIndex, column = 0;  ///< an index into `witnesses_`
    uint32_t point = kNoIndex;             ///< for a thread
  };

  Condition givenUp() {
    isExact = false;
    return Condition::constant(true);
  }

  static Kind someIf(bool some) { return some ? Kind::Any : Kind::All; }

  Condition junction(const Expr& expr, bool wanted) {
    std::vector<Condition> parts;
    parts.reserve(expr.operands.size());
    for (const Expr& operand : expr.operands)
      parts.push_back(truth(operand, wanted != (expr.op == Op::Implies && parts.empty())));
    return Condition::joined(someIf((expr.op != Op::And) == wanted), std::move(parts));
  }

  Condition enabling(const Expr& expr, bool wanted) {
    if (!counters_.isExact) isExact = false;
    if (!counters_.isExact && !wanted) return givenUp();
    std::vector<Condition> parts;
    for (const FlatNet::Transition& instance : counters_.instancesOf(static_cast<uint32_t>(expr.index()))) {
      parts_ += instance.needs.size() + 1;
      if (parts_ > kMostConditionParts) return givenUp();
      parts.push_back(Condition::enabling(instance));
    }
    // A way that fails an assertion is an edge too.
    if (wanted) parts.push_back(failing());
    const Condition some = Condition::joined(Kind::Any, std::move(parts));
    return wanted ? some : some.negated();
  }

  Condition failing() {
    std::vector<Condition> parts;
    parts.reserve(counters_.assertions.size());
    for (const Sum& needs : counters_.assertions) parts.push_back(Condition::enabling({.needs = needs}));
    return Condition::joined(Kind::Any, std::move(parts));
  }

  Value known(const Expr& expr) {
    const bool comparesVariables = (expr.op == Op::Equal || expr.op == Op::NotEqual) &&
                                   expr.operands[0].op == Op::Variable && expr.operands[1].op == Op::Variable;
    if (comparesVariables) {
      const Bound &left = bound_[expr.operands[0].index()], &right = bound_[expr.operands[1].index()];
      if (left.source != kNoIndex && left.source == right.source && left.column == right.column)
        return Value{expr.op == Op::Equal};
      if (left.source != kNoIndex && right.source != kNoIndex && left.point != kNoIndex &&
          right.point != kNoIndex)
        return Value{expr.op == Op::NotEqual};
    }
    return vagueValueOf(expr, [this](const Expr& part) {
      if (part.op == Op::Variable) return bound_[part.index()].value;
      if (part.op == Op::Shared && shared_.contains(part.index())) return shared_[part.index()];
      if (part.op != Op::At || part.operands[0].op != Op::Variable) return kAnything;
      const uint32_t point = bound_[part.operands[0].index()].point;
      return point == kNoIndex ? kAnything
                               : Value{std::ranges::binary_search(net_.points[point].labels, part.index())};
    });
  }

  Condition atom(const Expr& expr, bool wanted) {
    if (const Value value = known(expr); !isVague(value)) return Condition::constant((value != 0) == wanted);
    std::optional<size_t> variable;
    contains(expr, [&](const Expr& part) {
      if (part.op == Op::Shared && !shared_.contains(part.index()) && !slotsOfVariable(part.index()).empty())
        variable = part.index();
      return variable.has_value();
    });
    if (!variable) return comparison(expr, wanted);
    std::vector<Condition> cases;
    for (const uint32_t slot : slotsOfVariable(*variable)) {
      shared_[*variable] = counters_.flat.slots[slot].values[0];
      cases.push_back(
          Condition::joined(Kind::All, {Condition::atLeast({{slot, 1}}, 1), truth(expr, wanted)}));
    }
    shared_.erase(*variable);
    return Condition::joined(Kind::Any, std::move(cases));
  }

  std::ranges::iota_view<uint32_t, uint32_t> slotsOfVariable(size_t variable) const {
    return counters_.slotsOf(CounterNet::variablePlace(net_, variable));
  }

  Condition comparison(const Expr& expr, bool wanted) {
    LinearForm difference;
    if (!isComparison(expr.op) || !add(expr.operands[0], 1, difference) ||
        !add(expr.operands[1], -1, difference))
      return givenUp();
    const std::optional<LinearForm> form = checked(std::move(difference));
    if (!form) return givenUp();
    const auto atMost = [&](Value most) { return Condition::atMost(form->sum, most - form->constant); };
    Condition holds;
    switch (expr.op) {
      case Op::Less:
      case Op::GreaterEqual: holds = atMost(-1); break;
      case Op::LessEqual:
      case Op::Greater: holds = atMost(0); break;
      default: holds = Condition::joined(Kind::All, {atMost(0), atMost(-1).negated()});
    }
    const bool isOpposite = expr.op == Op::NotEqual || expr.op == Op::Greater || expr.op == Op::GreaterEqual;
    return wanted != isOpposite ? holds : holds.negated();
  }

  static std::optional<LinearForm> checked(LinearForm form) {
    Value factors = 0;
    for (const auto& [slot, factor] : form.sum) factors += std::abs(factor);
    if (factors > kMostFactors) return std::nullopt;
    form.sum = normalised(std::move(form.sum));
    return form;
  }

  static bool addConstant(Value value, Value factor, LinearForm& form) {
    return !__builtin_mul_overflow(value, factor, &value) &&
           !__builtin_add_overflow(form.constant, value, &form.constant) &&
           -kLargestConstant < form.constant && form.constant < kLargestConstant;
  }

  /// Adds `factor` times `expr`.
  bool add(const Expr& expr, Value factor, LinearForm& form) {
    const std::vector<Expr>& operands = expr.operands;
    switch (expr.op) {
      case Op::Add:
        return std::ranges::all_of(operands, [&](const Expr& operand) { return add(operand, factor, form); });
      case Op::Subtract: return add(operands[0], factor, form) && add(operands[1], -factor, form);
      case Op::Negate: return add(operands[0], -factor, form);
      case Op::Count: return addTokens(expr, factor, form);
      case Op::CountIn: return addThreads(expr, factor, form);
      case Op::Threads:
        for (const uint32_t slot : counters_.slotsOf(CounterNet::threadsPlace(net_)))
          form.sum.push_back({slot, factor});
        return !counters_.slotsOf(CounterNet::threadsPlace(net_)).empty();
      default: break;
    }
    if (const Value value = known(expr); !isVague(value)) return addConstant(value, factor, form);
    for (size_t side = 0; expr.op == Op::Multiply && side < 2; ++side) {
      const Value value = known(operands[side]);
      if (value >= -kMostFactors && value <= kMostFactors && std::abs(value * factor) <= kMostFactors)
        return add(operands[1 - side], value * factor, form);
    }
    return false;
  }

  /// Binds the pattern's variables. Nothing if it is not known whether the slot's tokens match.
  std::optional<bool> matches(const std::vector<Expr>& pattern, size_t columns, uint32_t slot,
                              size_t source) {
    bool isCertain = true;
    for (size_t column = 0; column < columns; ++column) {
      const Value held = counters_.flat.slots[slot].values[column];
      if (pattern[column].op == Op::Bind) bound_[pattern[column].index()] = {held, source, column};
      if (pattern[column].op == Op::Bind || pattern[column].op == Op::Wildcard) continue;
      const Value wanted = known(pattern[column]);
      if (!mayBeIn(wanted, held)) return false;
      isCertain = isCertain && !isVague(wanted) && !isVague(held);
    }
    return isCertain ? std::optional(true) : std::nullopt;
  }

  /// Of the place's slots, those that the pattern's known leading columns leave.
  std::ranges::iota_view<uint32_t, uint32_t> candidatesFor(const Expr& count) {
    auto slots = counters_.slotsOf(static_cast<uint32_t>(count.index()));
    for (size_t column = 0; column < count.operands.size() && !slots.empty(); ++column) {
      const auto held = [&](uint32_t slot) { return counters_.flat.slots[slot].values[column]; };
      const Value wanted = known(count.operands[column]);
      if (isVague(wanted) || isVague(held(slots.back()))) break;
      const auto range = std::ranges::equal_range(slots, wanted, {}, held);
      slots = {slots.front() + static_cast<uint32_t>(range.begin() - slots.begin()),
               slots.front() + static_cast<uint32_t>(range.end() - slots.begin())};
    }
    return slots;
  }

  bool addTokens(const Expr& count, Value factor, LinearForm& form) {
    constexpr size_t kSlotsPerPart = 8;
    const auto slots = candidatesFor(count);
    parts_ += slots.size() / kSlotsPerPart;
    if (parts_ > kMostConditionParts) return false;
    for (const uint32_t slot : slots) {
      const std::optional<bool> counts = matches(count.operands, count.operands.size(), slot, kNoIndex);
      if (!counts) return false;
      if (*counts) form.sum.push_back({slot, factor});
    }
    return true;
  }

  /// Nothing unless it is the threads of one process.
  std::optional<std::vector<uint32_t>> pointSlotsOf(const Expr& range) const {
    if (range.op != Op::EveryThread || range.value == kAnyProcess) return std::nullopt;
    std::vector<uint32_t> slots;
    for (const uint32_t slot : counters_.slotsOf(CounterNet::pointsPlace(net_))) {
      if (net_.points[pointOf(slot)].process == range.value) slots.push_back(slot);
    }
    return slots;
  }
  uint32_t pointOf(uint32_t slot) const {
    return static_cast<uint32_t>(counters_.flat.slots[slot].values[0]);
  }

  bool addThreads(const Expr& count, Value factor, LinearForm& form) {
    const auto slots = pointSlotsOf(count.operands[0]);
    return slots && std::ranges::all_of(*slots, [&](uint32_t slot) {
             bound_[count.index()] = {.value = kNotNull, .point = pointOf(slot)};
             const Value counts = known(count.operands[1]);
             if (counts != 0) form.sum.push_back({slot, factor});
             return !isVague(counts);
           });
  }

  /// For "some": the token or thread is one that an outer quantifier has, or else its slot holds one more.
  /// For "every": it is enough to say something of each slot that is not empty.
  Condition quantified(uint32_t slot, bool isSome, FunctionRef<Condition(size_t)> body) {
    if (!isSome) return Condition::joined(Kind::Any, {Condition::atMost({{slot, 1}}, 0), body(kNoIndex)});
    std::vector<Condition> cases;
    for (size_t source = 0; source < witnesses_.size(); ++source) {
      if (witnesses_[source] == slot) cases.push_back(body(source));
    }
    witnesses_.push_back(slot);
    cases.push_back(Condition::joined(
        Kind::All, {Condition::atLeast({{slot, 1}}, std::ssize(cases) + 1), body(witnesses_.size() - 1)}));
    witnesses_.pop_back();
    return Condition::joined(Kind::Any, std::move(cases));
  }

  Condition overTokens(const Expr& expr, bool wanted) {
    const bool isSome = (expr.op == Op::Exists) == wanted;
    std::vector<Condition> parts;
    for (const uint32_t slot : counters_.slotsOf(static_cast<uint32_t>(expr.index()))) {
      if (++parts_ > kMostConditionParts) return givenUp();
      parts.push_back(quantified(slot, isSome, [&](size_t source) {
        const std::optional<bool> matching = matches(expr.operands, expr.operands.size() - 1, slot, source);
        if (!matching) isExact = false;
        return matching.value_or(isSome) ? truth(expr.operands.back(), wanted) : Condition::constant(!isSome);
      }));
    }
    return Condition::joined(someIf(isSome), std::move(parts));
  }

  Condition overRange(const Expr& expr, bool wanted) {
    constexpr size_t kMostValues = 1024;
    const bool isSome = (expr.op == Op::ExistsIn) == wanted;
    const Expr &range = expr.operands[0], &body = expr.operands[1];
    std::vector<Condition> parts;
    if (const auto slots = pointSlotsOf(range)) {
      for (const uint32_t slot : *slots) {
        parts.push_back(quantified(slot, isSome, [&](size_t source) {
          bound_[expr.index()] = {kNotNull, source, 0, pointOf(slot)};
          return truth(body, wanted);
        }));
      }
      return Condition::joined(someIf(isSome), std::move(parts));
    }
    if (range.op != Op::EveryValue) return givenUp();
    for (const Value value : classesOf(*range.type, kMostValues)) {
      if (isVague(value)) return givenUp();
      bound_[expr.index()] = {value};
      parts.push_back(truth(body, wanted));
    }
    return Condition::joined(someIf(isSome), std::move(parts));
  }

  const CounterNet& counters_;
  const Net& net_;
  std::vector<Bound> bound_;
  std::map<size_t, Value> shared_;
  std::vector<uint32_t> witnesses_;  ///< the slots of distinct tokens or threads
  size_t parts_ = 0;
};

}  // namespace

Translation translate(const CounterNet& counters, const Expr& formula, uint32_t variables) {
  Translator translator(counters, variables);
  Condition condition = translator.truth(formula, true);
  return {std::move(condition), translator.isExact && counters.isExact};
}

std::optional<LinearForm> linearFormOf(const CounterNet& counters, const Expr& number, uint32_t variables) {
  return Translator(counters, variables).linear(number);
}

}  // namespace pidmc
