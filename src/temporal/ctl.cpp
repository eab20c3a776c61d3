#include "temporal/ctl.hpp"

#include <map>

#include "temporal/short_lasso.hpp"

namespace pidmc {
namespace {

/// The rules of a LassoSearch in which every loop will do.
struct AnyLoop {
  uint64_t size() const { return graph.size(); }
  static unsigned progressBits() { return 0; }
  static uint64_t fullProgress() { return 0; }
  template <class Visit>
  bool anySuccessor(uint64_t state, const Visit& visit) const {
    return graph.anySuccessor(state, visit);
  }
  template <class Visit>
  bool anyMove(uint64_t state, uint64_t /*progress*/, const Visit& visit) const {
    return anySuccessor(state, [&](uint64_t next) { return visit(next, 0, GraphPath::kAnyTransition); });
  }

  const Graph& graph;
};

/// Labels the states bottom-up. A universal formula is the negation of an existential one, its *dual*, whose
/// operands are negated too; a witness of the dual is its counterexample.
class CtlChecker {
 public:
  CtlChecker(const Graph& graph, const Atoms& atoms, Workbench& bench)
      : graph_(graph), atoms_(atoms), bench_(bench) {}

  /// Boolean operators at the top need only the initial state, and only until they are decided.
  TemporalVerdict decide(const Expr& expr, uint64_t initial) {
    if (!isTemporal(expr) || expr.op == Op::AllPaths || expr.op == Op::SomePath) {
      sets_.clear();
      TemporalVerdict verdict{statesOf(expr).has(initial), GraphPath(bench_.pool, initial)};
      if (!explain(expr, *verdict.path)) verdict.path.reset();
      return verdict;
    }
    const bool decisive = expr.op != Op::And;
    for (size_t index = 0; index < expr.operands.size(); ++index) {
      TemporalVerdict verdict = decide(expr.operands[index], initial);
      if (isNegated(expr, index)) verdict.holds = !verdict.holds;
      if (expr.op == Op::Not || verdict.holds == decisive) return verdict;
    }
    return {!decisive};
  }

 private:
  static bool isNegated(const Expr& expr, size_t operand) {
    return operand == 0 && (expr.op == Op::Not || expr.op == Op::Implies);
  }

  const NodeSet& statesOf(const Expr& expr) {
    if (const auto known = sets_.find(&expr); known != sets_.end()) return known->second;
    NodeSet states = !isTemporal(expr)                                    ? atomStates(expr)
                     : expr.op == Op::AllPaths || expr.op == Op::SomePath ? quantifiedStates(expr)
                                                                          : combinedStates(expr);
    return sets_.emplace(&expr, std::move(states)).first->second;
  }

  NodeSet where(const Expr& expr, bool truth) {
    NodeSet states = statesOf(expr).copy();
    if (!truth) states.complement();
    return states;
  }

  template <class Test>
  NodeSet select(const Test& test) {
    return bench_.select(graph_.size(), nullptr, [&](uint64_t state, auto /*how*/) { return test(state); });
  }

  NodeSet atomStates(const Expr& expr) {
    const Atoms::Literal literal = atoms_.find(expr);
    return select([&](uint64_t state) { return graph_.holds(state, literal.atom) == literal.positive; });
  }

  NodeSet combinedStates(const Expr& expr) {
    NodeSet states = where(expr.operands[0], !isNegated(expr, 0));
    for (size_t index = 1; index < expr.operands.size(); ++index) {
      const NodeSet& other = statesOf(expr.operands[index]);
      if (expr.op == Op::And) {
        states.intersect(other);
      } else {
        states.unite(other);
      }
    }
    return states;
  }

  /// An existential formula, or the dual of a universal one: a step to `goal`, a path within `through` to
  /// `goal`, or a maximal path within `stay`. The dual of an `until` offers the last two.
  struct Existential {
    bool oneStep = false;
    std::optional<NodeSet> through, goal, stay;
  };

  Existential existential(const Expr& expr) {
    const bool some = expr.op == Op::SomePath;
    const Expr& path = expr.operands[0];
    NodeSet last = where(path.operands.back(), some);
    if (path.op == Op::Next) return {true, {}, std::move(last)};
    if (path.op != Op::Until && (path.op == Op::Finally) == some) return {false, {}, std::move(last)};
    if (path.op != Op::Until) return {false, {}, {}, std::move(last)};
    NodeSet first = where(path.operands[0], some);
    if (some) return {false, std::move(first), std::move(last)};
    first.intersect(last);
    return {false, last.copy(), std::move(first), last.copy()};
  }

  /// A formula in terms of the graph's atoms, such as "AG(|(!0,EF(1)))".
  std::string nameOf(const Expr& expr) const {
    if (!isTemporal(expr)) {
      const Atoms::Literal literal = atoms_.find(expr);
      return (literal.positive ? "" : "!") + std::to_string(literal.atom);
    }
    static const std::map<Op, const char*> symbols{
        {Op::Not, "!"},     {Op::And, "&"},      {Op::Or, "|"},    {Op::Implies, ">"},  {Op::Next, "X"},
        {Op::Finally, "F"}, {Op::Globally, "G"}, {Op::Until, "U"}, {Op::AllPaths, "A"}, {Op::SomePath, "E"}};
    std::string name = symbols.at(expr.op);
    if (expr.op == Op::AllPaths || expr.op == Op::SomePath) return name + nameOf(expr.operands[0]);
    for (const Expr& operand : expr.operands)
      name += (&operand == expr.operands.data() ? "(" : ",") + nameOf(operand);
    return name + ")";
  }

  NodeSet staying(const Expr& expr, const NodeSet& stay) {
    return bench_.memo.recall("staying for " + nameOf(expr), graph_.size(), [&] {
      return withoutDeadEnds(graph_, bench_, stay.copy(),
                             [&](uint64_t state) { return graph_.isDeadlock(state); });
    });
  }

  NodeSet reaching(const Expr& expr, const Existential& form) {
    return bench_.memo.recall("reaching for " + nameOf(expr), graph_.size(), [&] {
      if (form.oneStep) {
        return select([&](uint64_t state) {
          return graph_.anySuccessor(state, [&](uint64_t next) { return form.goal->has(next); });
        });
      }
      return closure<Direction::Backwards>(graph_, bench_, form.goal->copy(), [&](uint64_t state) {
        return !form.through || form.through->has(state);
      });
    });
  }

  NodeSet quantifiedStates(const Expr& expr) {
    const Existential form = existential(expr);
    NodeSet states = form.goal ? reaching(expr, form) : NodeSet(bench_.pool, graph_.size());
    if (form.stay) states.unite(staying(expr, *form.stay));
    if (expr.op == Op::AllPaths) states.complement();
    return states;
  }

  /// Extends `path` to show why `expr` has the truth that it has at the path's end. Returns whether a path
  /// can.
  bool explain(const Expr& expr, GraphPath& path) {
    if (!isTemporal(expr)) return false;
    const bool truth = statesOf(expr).has(path.last());
    if (expr.op == Op::AllPaths || expr.op == Op::SomePath)
      return truth == (expr.op == Op::SomePath) && witness(expr, path);
    for (size_t index = 0; index < expr.operands.size(); ++index) {
      const bool contributes =
          (statesOf(expr.operands[index]).has(path.last()) != isNegated(expr, index)) == truth;
      if (contributes && explain(expr.operands[index], path)) return true;
    }
    return false;
  }

  bool witness(const Expr& expr, GraphPath& path) {
    const Existential form = existential(expr);
    const auto isGoal = [&](uint64_t state) { return form.goal->has(state); };
    if (form.oneStep) {
      stepInto(*form.goal, path);
    } else if (form.goal && (!form.stay || reaching(expr, form).has(path.last()))) {
      extend(
          graph_, bench_, path,
          [&](uint64_t state) { return !form.through || form.through->has(state) || isGoal(state); }, isGoal);
    } else {
      stayWithin(staying(expr, *form.stay), path);
      return true;
    }
    explain(expr.operands[0].operands.back(), path);
    return true;
  }

  void stepInto(const NodeSet& set, GraphPath& path) const {
    graph_.anySuccessor(path.last(), [&](uint64_t next) {
      if (set.has(next)) path.step(next);
      return set.has(next);
    });
  }

  void stayWithin(const NodeSet& set, GraphPath& path) {
    const auto inside = [&](uint64_t state) { return set.has(state); };
    const auto isDeadlock = [&](uint64_t state) { return graph_.isDeadlock(state); };
    GraphPath trial(bench_.pool, path.last());
    if (extend(graph_, bench_, trial, inside, isDeadlock)) {
      extend(graph_, bench_, path, inside, isDeadlock);
    } else {
      GraphPath lasso(bench_.pool, path.last());
      closeLoop(graph_, bench_, lasso, path.last(), inside, inside,
                [&](GraphPath& loop) { stepInto(set, loop); });
      const AnyLoop rules{graph_};
      std::optional<GraphPath> shorter;
      LassoSearch(rules, bench_, inside, inside).run(lasso, [&](GraphPath found) {
        if (found.steps() < (shorter ? *shorter : lasso).steps()) shorter = std::move(found);
      });
      path.append(shorter ? *shorter : lasso);
    }
  }

  const Graph& graph_;
  const Atoms& atoms_;
  Workbench& bench_;
  std::map<const Expr*, NodeSet> sets_;
};

}  // namespace

TemporalVerdict checkCtl(const Expr& formula, const Graph& graph, uint64_t initial, const Atoms& atoms,
                         Workbench& bench) {
  return CtlChecker(graph, atoms, bench).decide(formula, initial);
}

}  // namespace pidmc
