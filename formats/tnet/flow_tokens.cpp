// The FlowBuilder's handling of `take`, `read`, `absent` and `give`. Each arc becomes an instruction, inside
// loops and a test if it has them. What `?x` receives is assigned after the last.
#include <fmt/core.h>

#include <algorithm>

#include "formats/tnet/flow_builder.hpp"

namespace pidmc::tnet {

void FlowBuilder::tokens(const StatementSyntax& syntax) {
  using Form = StatementSyntax::Kind;
  Kind kind = syntax.kind == Form::Take     ? Kind::Take
              : syntax.kind == Form::Read   ? Kind::Read
              : syntax.kind == Form::Absent ? Kind::Absent
                                            : Kind::Give;
  // Two arcs need two tokens, so those that may meet in one place are taken and given back.
  const bool borrows = kind == Kind::Read && std::ranges::any_of(syntax.arcs, [&](const ArcSyntax& one) {
                         return !one.loops.empty() || std::ranges::count(syntax.arcs, one.pattern.token.text,
                                                                         [](const ArcSyntax& other) {
                                                                           return other.pattern.token.text;
                                                                         }) > 1;
                       });
  if (borrows) kind = Kind::Take;
  const Setting pids(checker_.makesPids, checker_.makesPids && kind == Kind::Give);
  if (syntax.arcs.size() > 1 || !syntax.arcs[0].loops.empty() || syntax.arcs[0].condition) emit({});

  const size_t outer = checker_.bindings();
  std::vector<Received> received;
  std::vector<Instruction> returns;
  for (const ArcSyntax& written : syntax.arcs) {
    const uint32_t first = next();
    arc(written, kind, received);
    if (borrows) copyAsGive(first, next(), returns);
  }
  checker_.unbindFrom(outer);
  const uint32_t start = next();
  for (Instruction& instruction : returns) {
    std::vector<uint32_t> after = instruction.next;
    for (uint32_t& node : after) node += start;
    if (instruction.kind == Kind::For || instruction.kind == Kind::Next) instruction.index += start;
    at(emit(std::move(instruction), Role::Inner)).next = std::move(after);
  }
  for (Received& one : received) {
    Typed changed = target({Term::Kind::Name, *one.name}, false);
    emit({Kind::Assign,
          {},
          checker_.stored(std::move(one.value), changed.type, one.name->offset),
          std::move(changed.expr)});
  }
}

/// The copies count their nodes from the start of `into`.
void FlowBuilder::copyAsGive(uint32_t begin, uint32_t end, std::vector<Instruction>& into) {
  const uint32_t shift = static_cast<uint32_t>(into.size()) - begin;
  for (uint32_t node = begin; node < end; ++node) {
    Instruction& copy = into.emplace_back(at(node));
    for (uint32_t& after : copy.next) after += shift;
    if (copy.kind == Kind::For || copy.kind == Kind::Next) copy.index += shift;
    if (copy.kind == Kind::Take) copy.kind = Kind::Give;
    for (Expr& part : copy.arguments) {
      if (part.op == Op::Bind) part.op = Op::Variable;
    }
  }
}

void FlowBuilder::arc(const ArcSyntax& syntax, Kind kind, std::vector<Received>& received) {
  std::vector<uint32_t> loops;
  loops.reserve(syntax.loops.size());
  for (const Ranging& loop : syntax.loops)
    loops.push_back(openFor(loop.variable, loop.domain, kind == Kind::Give));
  std::optional<uint32_t> test;
  if (syntax.condition)
    test = emit({Kind::Branch, {}, checker_.checkAs(*syntax.condition, Domain::boolean())});

  Instruction instruction{
      kind, {}, syntax.weight ? checker_.checkAs(*syntax.weight, Domain{}) : Expr::constant(1)};
  instruction.index = checker_.placeOf(syntax.pattern, kind == Kind::Absent);
  const bool binds =
      loops.empty() && !test && instruction.value.op == Op::Constant && instruction.value.value >= 1;
  for (const Term& term : syntax.pattern.operands) {
    const Domain& column = context_.net.places[instruction.index].columns[instruction.arguments.size()];
    instruction.arguments.push_back(argument(term, column, kind, binds, received));
  }
  emit(std::move(instruction));
  if (test) at(*test).next.push_back(next());
  for (auto loop = loops.rbegin(); loop != loops.rend(); ++loop) closeFor(*loop);
}

/// For the rest of the statement, `x` is what `?x` has matched.
Expr FlowBuilder::argument(const Term& term, const Domain& column, Kind kind, bool binds,
                           std::vector<Received>& received) {
  if (kind == Kind::Give) return checker_.checkStored(term, column);
  if (term.isWildcard() && kind == Kind::Absent) return {Op::Wildcard};
  if (!term.isWildcard() && term.kind != Term::Kind::Receive) return checker_.checkAs(term, column);
  if (!binds) {
    reporter_.fail(term.token.offset,
                   "this gets no value from an arc with 'for', 'if' or a weight that is not a "
                   "constant of at least 1; 'choose' it first");
  }
  for (const Received& earlier : received) {
    if (earlier.name->text != term.token.text) continue;
    checker_.requireType(earlier.value.type, column, term.token.offset);
    return earlier.value.expr;
  }
  const Typed matched = checker_.scratch(column, term.token.offset);
  if (term.kind == Term::Kind::Receive) {
    received.push_back({&term.token, matched});
    checker_.bind(term.token, matched);
  }
  return {Op::Bind, matched.expr.value, {}, matched.expr.at};
}

}  // namespace pidmc::tnet
