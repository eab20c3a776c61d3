#include "formats/promela/properties.hpp"

#include "formats/input/names.hpp"
#include "formats/promela/trace_monitor.hpp"

namespace pidmc::promela {
namespace {

/// Makes an automaton of a never claim. All that an `atomic` of the claim does, it does in one state of the
/// model, or not at all.
class ClaimWriter {
 public:
  ClaimWriter(const Proctype& claim, Terms& terms) : control_(claim), terms_(terms) { claim_.at = claim.at; }

  Expr write() {
    stateOf(control_.start);
    for (size_t state = 0; state < points_.size(); ++state) {
      const uint32_t point = points_[state];
      from_ = {static_cast<uint32_t>(state), 0, point == kMatched || control_.node(point).hasLabel("accept")};
      if (point == kMatched) {
        addEdge(literal(1), kMatched);
      } else {
        follow(point, literal(1), 0);
      }
    }
    if (claim_.operands.empty()) addEdge(literal(0), control_.start);
    return std::move(claim_);
  }

 private:
  /// The claim has got to its end or failed an assertion, and accepts whatever follows.
  static constexpr uint32_t kMatched = kNoIndex;
  static constexpr size_t kLongestAtomic = 64, kMostEdges = 1 << 14, kMostStates = 1 << 10;

  uint32_t stateOf(uint32_t point) {
    if (point != kMatched && control_.node(point).kind == Node::Kind::End) point = kMatched;
    if (std::ranges::count(points_, point) == 0) points_.push_back(point);
    return static_cast<uint32_t>(std::ranges::find(points_, point) - points_.begin());
  }

  void addEdge(Expr guard, uint32_t point) {
    from_.to = stateOf(point);
    claim_.operands.push_back({Op::ClaimEdge, from_.packed(), {std::move(guard)}, claim_.at});
    if (claim_.operands.size() > kMostEdges || points_.size() > kMostStates)
      throw Mistake{claim_.at, "this claim is too large"};
  }

  void follow(uint32_t point, const Expr& before, size_t depth) {
    if (depth > kLongestAtomic || ++steps_ > 8 * kMostEdges)
      throw Mistake{control_.node(point).at, "a loop inside an 'atomic' of a claim is not supported"};
    const bool takesFirst = control_.node(point).dStep != kNoIndex;
    std::vector<Expr> earlier{before};
    for (uint32_t option = 0; option < control_.points.at(point).size(); ++option) {
      const uint32_t node = control_.points.at(point)[option].node;
      const Node& statement = control_.node(node);
      if (statement.kind == Node::Kind::End) return addEdge(before, kMatched);
      const Expr own = terms_.guard(control_, point, option, {}, true);
      const Expr guard = allOf({takesFirst ? allOf(earlier) : before, own});
      earlier.push_back(negation(own));
      if (guard.isConstant(0)) continue;
      if (statement.kind == Node::Kind::Assert)
        addEdge(allOf({guard, negation(terms_.truth(statement.terms[0], {}))}), kMatched);
      const auto [next, hold] = control_.after(node);
      if (hold == Control::Hold::None) {
        addEdge(guard, next);
      } else {
        follow(next, guard, depth + 1);
      }
    }
  }

  const Control control_;
  Terms& terms_;
  Expr claim_{Op::Claim};
  std::vector<uint32_t> points_;  ///< by state
  ClaimEdge from_{};
  size_t steps_ = 0;
};

Expr againAndAgain(Expr holds) {
  return Expr::unary(Op::Globally, Expr::unary(Op::Finally, std::move(holds)));
}

}  // namespace

Property propertyOf(const Formula& formula, Terms& terms) {
  terms.variables = 0;
  Expr expr = formula.kind == Property::Kind::Bound ? terms.integer(formula.term, {}).expr
                                                    : terms.truth(formula.term, {});
  Property property{formula.name, formula.kind, std::move(expr), terms.variables, formula.at};
  property.isRefused = formula.ambiguity.has_value();
  if (formula.ambiguity)
    property.undecidable =
        terms.net().refusalSince(kThirdReading, formula.ambiguity->at, formula.ambiguity->message);
  return property;
}

std::vector<Property> ownProperties(Terms& terms, bool asksForProgress) {
  const Program& program = terms.program;
  std::vector<Property> properties;
  input::UniqueNames names;
  const auto add = [&](const std::string& name, Property::Kind kind, Position at, FunctionRef<Expr()> write) {
    terms.variables = 0;
    Expr formula = write();
    properties.push_back({names.claim(name), kind, std::move(formula), terms.variables, at});
  };
  add("never_stuck", Property::Kind::Invariant, {}, [&] {
    const auto isStuck = [](const Node& node) { return node.kind != Is::End && !node.hasLabel("end"); };
    std::vector<Expr> waiting =
        terms.someProcesses([&](const Self& one) { return terms.standsAt(one, isStuck); });
    if (program.trace)
      waiting.push_back(allOf({negation(equals(terms.shared(terms.layout.processCount).expr, 0)),
                               TraceMonitor(terms).isIncomplete()}));
    return negation(allOf({{Op::Deadlock}, anyOf(std::move(waiting))}));
  });
  if (program.trace)
    add(program.trace->name, Property::Kind::Invariant, program.trace->at,
        [&] { return negation(TraceMonitor(terms).isViolated()); });
  names.claim(std::string(kAssertions));
  for (const Formula& formula : program.formulas) {
    if (names.taken(formula.name))
      throw Mistake{formula.at, "there is a property '" + formula.name + "' already"};
    properties.push_back(propertyOf(formula, terms));
    names.claim(formula.name);
  }
  for (const Proctype& claim : program.claims) {
    add(program.claims.size() == 1 ? "never" : claim.name, Property::Kind::Ltl, claim.at,
        [&] { return claim.obstacle ? literal(1) : ClaimWriter(claim, terms).write(); });
    if (claim.obstacle)
      properties.back().undecidable = terms.net().atLine(claim.obstacle->at, claim.obstacle->message);
  }
  const auto accepts = [](const Proctype& proctype) {
    return std::ranges::any_of(proctype.nodes, [](const Node& node) { return node.hasLabel("accept"); });
  };
  if (std::ranges::any_of(program.proctypes, accepts) || (program.trace && accepts(*program.trace)))
    add("no_acceptance_cycle", Property::Kind::Ltl, {}, [&] {
      const uint32_t passed = terms.layout.accepted;
      const Expr inPassing =
          passed == kNoIndex ? literal(0) : allOf({terms.shared(passed).expr, negation({Op::Deadlock})});
      return negation(againAndAgain(anyOf({terms.someStandsAt("accept"), inPassing})));
    });
  // To Spin, a run that ends is no cycle without progress.
  if (asksForProgress)
    add("progress", Property::Kind::Ltl, {}, [&] {
      return againAndAgain(anyOf({terms.someStandsAt("progress"), {Op::Deadlock}}));
    });
  return properties;
}

}  // namespace pidmc::promela
