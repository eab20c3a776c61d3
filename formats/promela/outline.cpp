#include "formats/promela/outline.hpp"

#include "formats/promela/ranges.hpp"

namespace pidmc::promela {
namespace {

Expr wrappedTo(Interval type, Expr value) {
  std::vector<Expr> operand(1);
  operand[0] = std::move(value);
  return Expr::typed(Op::Wrap, Domain::range(type.low, type.high), std::move(operand), {});
}

/// Whether a value in it, and not only an index, may decide that it fails.
bool mayFailByValue(const Term& term) {
  bool found = false;
  term.forEachPart([&](const Term& part) {
    found |= part.op == Op::Quotient || part.op == Op::Remainder ||
             ((part.op == Op::Conditional || part.op == Op::And || part.op == Op::Or) && part.mayFail());
  });
  return found;
}

}  // namespace

Expr opaque(Interval values, std::vector<Expr> operands) {
  return Expr::typed(Op::Opaque, Domain::range(values.low, values.high), std::move(operands), {});
}

Expr outlineOf(const Term& term, FunctionRef<Expr(const Term&)> leaf) {
  if (term.kind == Term::Kind::Number) return Expr::constant(term.value);
  if (term.kind != Term::Kind::Operator && term.kind != Term::Kind::Shift) return leaf(term);
  Expr result{operatorOf(term)};
  for (const Term& operand : term.operands) result.operands.push_back(outlineOf(operand, leaf));
  if (term.kind == Term::Kind::Shift)
    result.operands[1] = Expr::unary(Op::PowerOfTwo, wrappedTo(kShifts, std::move(result.operands[1])));
  return isComparison(result.op) || isConnective(result.op) ? result : wrappedTo(kInt, std::move(result));
}

Outline::Outline(const Program& program, uint32_t proctype, const Control& control)
    : program_(program), proctype_(proctype), control_(control) {
  for (const auto& [point, options] : control.points) {
    for (const Control::Option& option : options) {
      if (!bodies_.contains(option.node)) bodies_[option.node] = bodyOf(option.node);
      routine.steps.push_back({point, bodies_[option.node]});
    }
  }
}

Expr Outline::expressionOf(const Term& term) const {
  return outlineOf(term, [&](const Term& leaf) -> Expr {
    if (leaf.kind == Term::Kind::Pid) return Expr::variable(0);
    if (leaf.kind == Term::Kind::Variable) {
      const uint32_t owner = program_.declarations[leaf.index()].proctype;
      if (owner != proctype_) return {Op::Shared, leaf.value};
      return {Op::Local, program_.positionOf(leaf.index())};
    }
    std::vector<Expr> operands;
    for (const Term& operand : leaf.operands) {
      const auto known = leaf.kind == Term::Kind::Index ? constantValue(operand) : std::nullopt;
      operands.push_back(known ? Expr::constant(*known) : expressionOf(operand));
    }
    if (!leaf.isReference()) return opaque(kInt, std::move(operands));
    return {leaf.kind == Term::Kind::Field ? Op::Field : Op::Index, leaf.value, std::move(operands)};
  });
}

/// A statement first reads all that it reads, and then writes.
std::vector<Instruction> Outline::bodyOf(uint32_t node) const {
  using Kind = Instruction::Kind;
  const Node& statement = control_.node(node);
  const std::vector<const Term*> targets = Program::targetsOf(statement);
  std::vector<Instruction> body(1);
  std::vector<Expr>& read = body[0].arguments;
  for (const Term& term : statement.terms) {
    if (std::ranges::count(targets, &term) == 0) read.push_back(expressionOf(term));
  }
  for (const Term* target : targets) {
    for (const Term* part = target; part->kind != Term::Kind::Variable; part = part->operands.data()) {
      if (part->kind == Term::Kind::Index && statement.kind != Is::Assign)
        read.push_back(expressionOf(part->operands[1]));
    }
  }
  if (statement.kind == Is::Send || statement.kind == Is::Receive || statement.kind == Is::Run)
    read.push_back(opaque(kInt));
  if (statement.kind == Is::Assert) body[0].kind = Kind::Assert;
  if (statement.kind == Is::Print && std::ranges::none_of(statement.terms, &Term::mayFail))
    body[0].kind = Kind::Note;
  if (statement.kind == Is::Assign && !targets.empty() && !mayFailByValue(statement.terms[1])) {
    body[0] = {.kind = Kind::Assign, .value = std::move(read[0]), .target = expressionOf(*targets[0])};
  } else {
    for (const Term* target : targets)
      body.push_back({.kind = Kind::Assign, .target = expressionOf(*target)});
  }
  for (uint32_t at = 0; at < body.size(); ++at) body[at].next = {at + 1};
  Instruction& finish = body.emplace_back(Instruction{.kind = Kind::Finish});
  if (statement.kind == Is::End) return body;
  const auto [point, hold] = control_.after(node);
  finish.index = point;
  if (hold != Control::Hold::None)
    finish.pause = control_.canBlock(point) ? Instruction::Pause::IfBlocked : Instruction::Pause::Never;
  return body;
}

}  // namespace pidmc::promela
