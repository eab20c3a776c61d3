// Terms: processes, where they stand and what they can do.
#include "formats/promela/terms.hpp"

namespace pidmc::promela {

Place Terms::frame(const Self& self) const {
  const Place frames = shared(self.family->variable);
  return self.family->form == Family::Form::Single ? frames : frames.element(self.instance);
}

Integer Terms::number(const Self& self) const {
  const std::vector<Value>& known = self.family->numbers;
  if (known.empty()) return Integer::in(frame(self).field(Family::kNumber));
  Expr shown = applied(Op::Add, self.instance, literal(known[0]));
  for (size_t instance = 1; instance < known.size(); ++instance) {
    if (const Value gap = known[instance] - known[instance - 1] - 1; gap != 0)
      shown = applied(Op::Add, std::move(shown),
                      choice(applied(Op::Less, self.instance, literal(static_cast<Value>(instance))),
                             literal(0), literal(gap)));
  }
  return {std::move(shown), {known.front(), known.back()}};
}

Expr Terms::instances(const Family& family) const {
  if (family.form == Family::Form::Stack) return Expr::unary(Op::Below, shared(family.variable).size());
  return Expr::typed(Op::EveryValue, family.instance, {}, {});
}

Expr Terms::someProcess(const Family& family, FunctionRef<Expr(const Self&)> holds) {
  if (family.form == Family::Form::Single) return holds({&family, literal(0)});
  const Expr instance = newVariable();
  Expr body = holds({&family, instance});
  return body.isConstant(0) ? body
                            : Expr::typed(Op::ExistsIn, family.instance, {instances(family), std::move(body)},
                                          {}, instance.value);
}

std::vector<Expr> Terms::someProcesses(FunctionRef<Expr(const Self&)> holds) {
  std::vector<Expr> byFamily;
  byFamily.reserve(layout.families.size());
  for (const Family& family : layout.families) byFamily.push_back(someProcess(family, holds));
  return byFamily;
}

Expr Terms::standsAt(const Self& self, FunctionRef<bool(const Node&)> test) const {
  const uint32_t proctype = self.family->proctype;
  const std::vector<uint32_t>& resting = analysis.resting[proctype];
  const auto passes = [&](size_t index) {
    return index < resting.size() && test(analysis.controls[proctype].node(resting[index]));
  };
  std::vector<Expr> stretches;
  for (size_t first = 0, end = 0; first < resting.size(); first = end + 1) {
    for (end = first; passes(end);) ++end;
    if (end == first + 1) stretches.push_back(equals(place(self), static_cast<Value>(end)));
    if (end > first + 1)
      stretches.push_back(allOf({applied(Op::Greater, place(self), literal(static_cast<Value>(first))),
                                 applied(Op::LessEqual, place(self), literal(static_cast<Value>(end)))}));
  }
  return anyOf(std::move(stretches));
}

Expr Terms::someStandsAt(std::string_view labelPrefix) {
  const auto isLabelled = [&](const Node& node) { return node.hasLabel(labelPrefix); };
  std::vector<Expr> byFamily = someProcesses([&](const Self& one) { return standsAt(one, isLabelled); });
  for (size_t node = 0; program.trace && node < program.trace->nodes.size(); ++node) {
    if (isLabelled(program.trace->nodes[node]))
      byFamily.push_back(equals(shared(layout.tracePlace).expr, static_cast<Value>(node)));
  }
  return anyOf(std::move(byFamily));
}

/// The process that has `number`, or without one the oldest. No folded process is meant.
std::vector<Case<Self>> Terms::processes(uint32_t proctype, const Term* wanted, const Self& self) {
  std::vector<Case<Self>> cases;
  for (const Family& family : layout.families) {
    if (family.proctype != proctype || family.form == Family::Form::Folded) continue;
    Self one{&family, literal(0)};
    std::vector<Expr> conditions;
    if (wanted != nullptr && family.form != Family::Form::Single) {
      // Numbers rise with instances, so the instance is how many have a lower one.
      const Self older{&family, newVariable()};
      Expr isOlder = allOf({negation(equals(place(older), 0)),
                            applied(Op::Less, number(older).expr, integer(*wanted, self).expr)});
      one.instance =
          family.numbers.empty()
              ? Expr::typed(Op::CountIn, family.instance, {instances(family), std::move(isOlder)}, {},
                            older.instance.value)
              : applied(Op::Max,
                        applied(Op::Subtract, integer(*wanted, self).expr, literal(family.numbers[0])),
                        literal(0));
    }
    conditions.push_back(
        applied(Op::Less, one.instance,
                family.form == Family::Form::Stack ? shared(family.variable).size() : literal(family.size)));
    if (conditions[0].isConstant(0)) continue;
    conditions.push_back(negation(equals(place(one), 0)));
    if (wanted != nullptr)
      conditions.push_back(applied(Op::Equal, number(one).expr, integer(*wanted, self).expr));
    cases.push_back({allOf(std::move(conditions)), std::move(one)});
  }
  return cases;
}

Expr Terms::processTruth(const Term& term, const Self& self) {
  if (term.kind == Term::Kind::Deadlock) return {Op::Deadlock};
  if (term.kind == Term::Kind::NonProgress) return negation(someStandsAt("progress"));
  std::vector<Expr> ways;
  if (term.kind == Term::Kind::At) {
    Expr stands = literal(0);
    const auto cases = processes(term.index(), term.operands.empty() ? nullptr : term.operands.data(), self);
    for (auto one = cases.rbegin(); one != cases.rend(); ++one)
      stands =
          choice(one->condition,
                 standsAt(one->thing,
                          [&](const Node& node) { return std::ranges::count(node.labels, term.name) != 0; }),
                 std::move(stands));
    return stands;
  }
  for (const auto& [condition, one] : processesNumbered(term.operands[0], self))
    ways.push_back(allOf({condition, isEnabled(one, term.at)}));
  return anyOf(std::move(ways));
}

std::vector<Case<Self>> Terms::processesNumbered(const Term& number, const Self& self) {
  std::vector<Case<Self>> cases;
  for (uint32_t proctype = 0; proctype < program.proctypes.size(); ++proctype)
    std::ranges::move(processes(proctype, &number, self), std::back_inserter(cases));
  return cases;
}

/// Both are 0 for a number that no process has.
Integer Terms::processValue(const Term& term, const Self& self) {
  Integer value{literal(0), Range::of(0)};
  for (const auto& [condition, one] : processesNumbered(term.operands[0], self)) {
    const uint32_t proctype = one.family->proctype;
    Integer own{literal(0), Range::of(0)};
    if (term.kind == Term::Kind::Priority)
      own = program.hasPriorities ? Integer::in(priorityOf(one)) : Integer{literal(1), Range::of(1)};
    std::vector<Expr> shares;
    for (size_t index = 0; term.kind == Term::Kind::PcValue && index < analysis.resting[proctype].size();
         ++index) {
      const Value number = analysis.controls[proctype].node(analysis.resting[proctype][index]).number;
      shares.push_back(
          choice(equals(place(one), static_cast<Value>(index) + 1), literal(number), literal(0)));
      own.range = own.range.joined(Range::of(number));
    }
    if (!shares.empty()) own.expr = input::joined(Op::Add, std::move(shares), term.at);
    value = {choice(condition, std::move(own.expr), std::move(value.expr)), value.range.joined(own.range)};
  }
  return value;
}

Expr Terms::isEnabled(const Self& process, Position at) {
  // Each level multiplies the size of the expression.
  constexpr size_t kDeepestAsking = 2;
  if (askingDepth_ == kDeepestAsking)
    return failure("'enabled' asks about a process that waits for an 'enabled' in turn", at);
  ++askingDepth_;
  const uint32_t proctype = process.family->proctype;
  std::vector<Expr> points;
  for (const uint32_t point : analysis.resting[proctype])
    points.push_back(allOf({equals(place(process), layout.placeOf(proctype, point)),
                            canMove(analysis.controls[proctype], point, process)}));
  --askingDepth_;
  return anyOf(std::move(points));
}

Expr Terms::isOutranked(const Self& self) {
  return anyOf(someProcesses([&](const Self& other) {
    return allOf({applied(Op::Greater, priorityOf(other).expr, priorityOf(self).expr),
                  isEnabled(other, program.proctypes[other.family->proctype].at)});
  }));
}

/// No step is possible, but for those that wait for it.
Expr Terms::timeoutSeenFromOutside() const {
  std::vector<Expr> signs{{Op::Deadlock}};
  for (size_t index = 0; index < net_.transitions.size(); ++index) {
    if (net_.transitions[index].isLastResort) signs.push_back({Op::Enabled, static_cast<Value>(index)});
  }
  return anyOf(std::move(signs));
}

Expr Terms::executable(const Control& control, uint32_t point, uint32_t option, const Self& self,
                       bool withPartner) {
  const Control::Option& own = control.points.at(point)[option];
  const Node& statement = control.node(own.node);
  std::vector<Expr> rivals;
  for (const uint32_t rival : own.rivals) {
    // One of an earlier `else` and its rivals is always executable.
    if (control.points.at(point)[rival].isElse) return literal(0);
    rivals.push_back(executable(control, point, rival, self, true));
  }
  if (own.isElse) return negation(anyOf(std::move(rivals)));
  switch (statement.kind) {
    case Node::Kind::Condition: return statement.terms.empty() ? literal(1) : truth(statement.terms[0], self);
    case Node::Kind::Send:
    case Node::Kind::Receive: return canCommunicate(statement, self, withPartner);
    case Node::Kind::DStep: return canMove(control, statement.children[0], self);
    case Node::Kind::End:
      if (!layout.removesProcesses || self.family == nullptr) return literal(0);
      return applied(Op::Equal, applied(Op::Add, number(self).expr, literal(1)),
                     shared(layout.processCount).expr);
    default: return literal(1);
  }
}

Expr Terms::guard(const Control& control, uint32_t point, uint32_t option, const Self& self,
                  bool withPartner) {
  std::vector<Expr> conditions;
  if (self.family != nullptr && control.node(point).dStep == kNoIndex) {
    if (const std::optional<Term>& provided = program.proctypes[self.family->proctype].provided)
      conditions.push_back(truth(*provided, self));
  }
  for (const uint32_t escape : control.points.at(point)[option].escapes)
    conditions.push_back(negation(executable(control, point, escape, self, true)));
  conditions.push_back(executable(control, point, option, self, withPartner));
  return input::joined(Op::And, std::move(conditions), {});
}

Expr Terms::canMove(const Control& control, uint32_t point, const Self& self) {
  if (!control.canBlock(point)) return literal(1);
  std::vector<Expr> guards;
  for (uint32_t option = 0; option < control.points.at(point).size(); ++option)
    guards.push_back(guard(control, point, option, self, true));
  return anyOf(std::move(guards));
}

}  // namespace pidmc::promela
