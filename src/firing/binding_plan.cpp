#include "firing/binding_plan.hpp"

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "model/analysis.hpp"
#include "model/evaluate.hpp"
#include "passes/ranges.hpp"

namespace pidmc {
namespace {

Bounds boundsOf(const Expr& expr, const std::vector<Variable>& variables) {
  return pidmc::boundsOf(expr, [&](const Expr& leaf) -> Bounds {
    if (leaf.op != Op::Variable) {
      const auto mayFail = [&](const Expr& operand) { return boundsOf(operand, variables).mayFail; };
      return {Interval::all(), !isRelation(leaf.op) || std::ranges::any_of(leaf.operands, mayFail)};
    }
    const Variable& variable = variables[leaf.index()];
    const bool isBounded = (variable.chosen || variable.loop) && variable.domain.isFinite();
    return {isBounded ? Interval{variable.domain.low, variable.domain.high} : Interval::all()};
  });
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

  bool safe(const Expr& expr) const { return !boundsOf(expr, transition_.variables).mayFail; }

  bool safe(const Arc& arc) const {
    const Bounds weight = boundsOf(arc.weight, transition_.variables);
    return !weight.mayFail && weight.values.low >= 0 && safe(arc.condition) &&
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
    for (const Expr* guard : conjunctsOf(transition_.guards)) {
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
                       return !isLeaf(part.op) && !isPure(part.op);
                     }));
  });
  for (const auto* arcs : {&transition.takes, &transition.reads, &transition.absents}) {
    for (const Arc& arc : *arcs) widestToken = std::max(widestToken, arc.arguments.size());
  }
}

}  // namespace pidmc
