#include "firing/binding_plan.hpp"

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "model/analysis.hpp"
#include "model/evaluate.hpp"

namespace pidmc {
namespace {

struct Interval {
  Value low, high;
};

/// Bounds on an expression's value, or nothing if its evaluation might fail.
std::optional<Interval> intervalOf(const Expr& expr, const std::vector<Variable>& variables) {
  constexpr Interval kAny{std::numeric_limits<Value>::min(), std::numeric_limits<Value>::max()};
  if (expr.op == Op::Constant) return Interval{expr.value, expr.value};
  if (expr.op == Op::Variable) {
    const Variable& variable = variables[expr.index()];
    return (variable.chosen || variable.loop) && variable.domain.isFinite()
               ? Interval{variable.domain.low, variable.domain.high}
               : kAny;
  }
  if (expr.op > Op::ElderSibling) return std::nullopt;
  std::vector<Interval> parts;
  for (const Expr& operand : expr.operands) {
    const auto part = intervalOf(operand, variables);
    if (!part) return std::nullopt;
    parts.push_back(*part);
  }
  Interval result = parts.at(0);
  bool overflows = false;
  switch (expr.op) {
    case Op::Add:
      for (size_t i = 1; i < parts.size(); ++i) {
        overflows |= __builtin_add_overflow(result.low, parts[i].low, &result.low);
        overflows |= __builtin_add_overflow(result.high, parts[i].high, &result.high);
      }
      break;
    case Op::Subtract:
      overflows |= __builtin_sub_overflow(result.low, parts[1].high, &result.low);
      overflows |= __builtin_sub_overflow(result.high, parts[1].low, &result.high);
      break;
    case Op::Modulo:
      if (parts[1].low < 1) return std::nullopt;
      return Interval{0, parts[1].high - 1};
    case Op::Max: return Interval{std::max(result.low, parts[1].low), std::max(result.high, parts[1].high)};
    case Op::Conditional:
      return Interval{std::min(parts[1].low, parts[2].low), std::max(parts[1].high, parts[2].high)};
    case Op::Negate:
    case Op::Abs:
    case Op::Multiply:
    case Op::Divide: return std::nullopt;
    default: return kAny;
  }
  return overflows ? std::nullopt : std::optional(result);
}

void addConjuncts(const Expr& expr, std::vector<const Expr*>& conjuncts) {
  if (expr.op != Op::And) return conjuncts.push_back(&expr);
  for (const Expr& operand : expr.operands) addConjuncts(operand, conjuncts);
}

class Planner {
 public:
  explicit Planner(BindingPlan& plan)
      : plan_(plan), transition_(*plan.transition), bound_(transition_.variables.size()) {}

  void run(bool listReads) {
    for (const Arc& arc : transition_.takes) plan_.inputs.push_back({&arc, true, false});
    for (const Arc& arc : transition_.reads) plan_.inputs.push_back({&arc, false, false});
    sortGuards();
    uncheckedThreads_ = transition_.threads;
    for (uint32_t variable = 0; variable < bound_.size(); ++variable) {
      if (transition_.variables[variable].among) enumerate(Kind::Choose, variable);
    }
    do {
      addReadyTests();
    } while (addMatch() || addEnumeration());

    std::unordered_map<uint32_t, size_t> arcsFrom;
    for (const BindingPlan::Input& input : plan_.inputs) ++arcsFrom[input.arc->place];
    for (BindingPlan::Input& input : plan_.inputs) {
      input.tested = input.tested && arcsFrom[input.arc->place] == 1;
      plan_.inputsTested = plan_.inputsTested && input.tested;
    }
    if (!listReads)
      std::erase_if(plan_.inputs,
                    [](const BindingPlan::Input& input) { return input.tested && !input.taken; });
    for (uint32_t variable = 0; variable < bound_.size(); ++variable) {
      if (bound_[variable] && transition_.variables[variable].domain.isPid())
        plan_.pidVariables.push_back(variable);
    }
  }

 private:
  using Kind = BindingPlan::Action::Kind;
  using Role = BindingPlan::Column::Role;

  bool safe(const Expr& expr) const { return intervalOf(expr, transition_.variables).has_value(); }

  bool safe(const Arc& arc) const {
    const auto weight = intervalOf(arc.weight, transition_.variables);
    return weight && weight->low >= 0 && safe(arc.condition) &&
           std::all_of(arc.arguments.begin(), arc.arguments.end(),
                       [&](const Expr& argument) { return argument.op == Op::Wildcard || safe(argument); });
  }

  bool ready(const Expr& expr) const {
    return !contains(expr,
                     [&](const Expr& part) { return part.op == Op::Variable && !bound_[part.index()]; });
  }

  bool known(const Expr& expr) const { return ready(expr) && safe(expr); }

  bool mentionsNewPid(const Expr& expr) const {
    return contains(expr, [&](const Expr& part) {
      return part.op == Op::Variable &&
             std::any_of(transition_.spawns.begin(), transition_.spawns.end(),
                         [&](const Spawn& spawn) { return spawn.child == part.index(); });
    });
  }

  void sortGuards() {
    bool early = true;
    for (const auto* arcs : {&transition_.takes, &transition_.reads, &transition_.absents}) {
      for (const Arc& arc : *arcs) early = early && safe(arc);
    }
    std::vector<const Expr*> conjuncts;
    for (const Expr& guard : transition_.guards) addConjuncts(guard, conjuncts);
    for (const Expr* guard : conjuncts) {
      early = early && safe(*guard);
      (early && !mentionsNewPid(*guard) ? earlyGuards_ : plan_.lateGuards).push_back(guard);
    }
  }

  void addReadyTests() {
    std::erase_if(uncheckedThreads_, [&](uint32_t variable) {
      if (bound_[variable]) plan_.actions.push_back({Kind::CheckThread, nullptr, nullptr, variable});
      return static_cast<bool>(bound_[variable]);
    });
    std::erase_if(earlyGuards_, [&](const Expr* guard) {
      if (!ready(*guard)) return false;
      plan_.actions.push_back({Kind::Guard, nullptr, guard});
      return true;
    });
    for (BindingPlan::Input& input : plan_.inputs) {
      const auto& arguments = input.arc->arguments;
      if (input.tested || !input.arc->binds() ||
          !std::all_of(arguments.begin(), arguments.end(),
                       [&](const Expr& argument) { return known(argument); })) {
        continue;
      }
      plan_.actions.push_back({Kind::Require, input.arc});
      input.tested = true;
    }
  }

  bool isFree(const Expr& argument) const { return argument.op == Op::Variable && !bound_[argument.index()]; }

  /// Matches the arc of which most is known already.
  bool addMatch() {
    BindingPlan::Input* best = nullptr;
    ptrdiff_t mostKnown = -1;
    for (BindingPlan::Input& input : plan_.inputs) {
      const auto& arguments = input.arc->arguments;
      if (!input.arc->binds() || std::none_of(arguments.begin(), arguments.end(),
                                              [&](const Expr& argument) { return isFree(argument); })) {
        continue;
      }
      const auto count = std::count_if(arguments.begin(), arguments.end(),
                                       [&](const Expr& argument) { return known(argument); });
      if (count > mostKnown) {
        best = &input;
        mostKnown = count;
      }
    }
    if (best == nullptr) return false;

    BindingPlan::Action action{Kind::Match, best->arc};
    for (const Expr& argument : best->arc->arguments) {
      action.columns.push_back({known(argument) ? Role::Known : Role::Ignored, &argument});
    }
    for (BindingPlan::Column& column : action.columns) {
      if (column.role == Role::Ignored && column.argument->op == Op::Variable) {
        column.role = isFree(*column.argument) ? Role::Bind : Role::Repeat;
        bound_[column.argument->index()] = true;
      }
      action.ignoresColumns = action.ignoresColumns || column.role == Role::Ignored;
    }
    while (action.columns[action.knownPrefix].role == Role::Known) ++action.knownPrefix;
    best->tested = !action.ignoresColumns;
    plan_.actions.push_back(std::move(action));
    return true;
  }

  bool enumerate(Kind kind, uint32_t variable) {
    plan_.actions.push_back({kind, nullptr, nullptr, variable});
    bound_[variable] = true;
    return true;
  }

  bool addEnumeration() {
    if (!uncheckedThreads_.empty()) return enumerate(Kind::PickThread, uncheckedThreads_.front());
    for (uint32_t variable = 0; variable < bound_.size(); ++variable) {
      if (!bound_[variable] && transition_.variables[variable].chosen)
        return enumerate(Kind::Choose, variable);
    }
    return false;
  }

  BindingPlan& plan_;
  const Transition& transition_;
  std::vector<bool> bound_;
  std::vector<const Expr*> earlyGuards_;
  std::vector<uint32_t> uncheckedThreads_;
};

}  // namespace

BindingPlan::BindingPlan(const Transition& transition, bool listReads) : transition(&transition) {
  Planner(*this).run(listReads);
  forEachExpression(transition, [&](const Expr& expr) {
    relatesNewPids = relatesNewPids || (!transition.spawns.empty() && contains(expr, [](const Expr& part) {
                       return part.op >= Op::Parent;
                     }));
  });
  for (const auto* arcs : {&transition.takes, &transition.reads, &transition.absents}) {
    for (const Arc& arc : *arcs) widestToken = std::max(widestToken, arc.arguments.size());
  }
}

}  // namespace pidmc
