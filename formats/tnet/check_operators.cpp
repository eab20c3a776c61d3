// The Checker's handling of operators and calls.
#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {
namespace {

using input::folded;

[[noreturn]] void refuseFunction(const Token& name, const Symbols& symbols, const input::Reporter& reporter) {
  if (symbols.procedures.knows(name.text))
    reporter.fail(name.offset, "'{}' is a procedure, and has no value; call it as a statement", name.text);
  input::Suggestion suggestion(name.text);
  for (const Function& function : kFunctions) suggestion.consider(function.name);
  if (input::isOneOf(name.text, "len length card"))
    reporter.fail(name.offset, "unknown function '{}'; write size(...)", name.text);
  suggestion.consider("size");
  for (const auto& [known, symbol] : symbols.values) {
    if (symbol.kind == Symbol::Kind::Definition) suggestion.consider(known);
  }
  const bool temporal = input::isOneOf(name.text, "G F X AG AF AX EG EF EX");
  reporter.fail(
      name.offset, "unknown function '{}'; {}", name.text,
      suggestion.orElse(temporal
                            ? "G, F and X belong in 'ltl', AG to EX in 'ctl'"
                            : "to count tokens, write count(place(...)); a function is declared with 'def'"));
}

}  // namespace

void Checker::requireArguments(const Term& call, size_t count) const {
  if (call.operands.size() == count) return;
  reporter_.fail(call.token.offset, "'{}' has the wrong number of arguments; give it {}", call.token.text,
                 count);
}

Typed Checker::check(const Term& term) {
  if (namesPlace(term)) return {match(Op::Count, term, reporter_.at(term.token.offset)), Domain{}};
  switch (term.kind) {
    case Term::Kind::Number: break;
    case Term::Kind::Name: return name(term.token);
    case Term::Kind::Call: return call(term);
    case Term::Kind::Operator: return operation(term);
    case Term::Kind::Over: return over(term);
    case Term::Kind::Index: return index(term);
    case Term::Kind::Field: return field(term);
    case Term::Kind::At: return at(term);
    case Term::Kind::SetLiteral: return setLiteral(term, Domain::unknown());
    case Term::Kind::RecordLiteral: return recordLiteral(term);
    case Term::Kind::Any: return any(term);
    default: reporter_.fail(term.token.offset, "this has no value; write an expression");
  }
  const auto value = input::parseInteger(term.token.text);
  if (!value) reporter_.fail(term.token.offset, "this number does not fit in 64 bits; use a smaller one");
  return {Expr::constant(*value, reporter_.at(term.token.offset)), Domain{}};
}

void Checker::refuseTemporal(const Typed& typed, const Term& term) const {
  if (!typed.temporal) return;
  reporter_.fail(term.token.offset,
                 "a temporal operator cannot stand here; move it outside quantifiers, calls and arithmetic, "
                 "or for every thread start the formula with 'forall t in P:'");
}

Expr Checker::checkAs(const Term& term, const Domain& wanted) {
  Typed typed = wanted == Domain::boolean() ? checkFormula(term) : checkExpecting(term, wanted);
  requireType(typed.type, wanted, term.token.offset);
  refuseTemporal(typed, term);
  return wanted.optional ? std::move(typed.expr) : withoutNull(std::move(typed)).expr;
}

Typed Checker::checkFormula(const Term& term) {
  if (auto truth = foreignTruthValue(term)) return std::move(*truth);
  Typed typed = check(term);
  requireType(typed.type, Domain::boolean(), term.token.offset);
  return withoutNull(std::move(typed));
}

Expr Checker::uniform(Op op, const Term& term, const Domain& operands) {
  Expr result{op, 0, {}, reporter_.at(term.token.offset)};
  for (const Term& operand : term.operands) result.operands.push_back(checkAs(operand, operands));
  return folded(std::move(result));
}

Typed Checker::operation(const Term& term) {
  const Op op = term.op;
  if (op == Op::Forall || op == Op::Exists) return quantifier(term);
  if (op == Op::Conditional) return conditional(term);
  if (op == Op::Member) return member(term);
  if (op == Op::Add || op == Op::Subtract) {
    return sum(op, check(term.operands[0]), term.operands[0], std::span(term.operands).subspan(1),
               reporter_.at(term.token.offset));
  }
  if (isComparison(op)) return comparison(term);
  if (isConnective(op) || isTemporal(op)) return logical(term);
  if (op == Op::Negate && term.operands[0].kind == Term::Kind::Number) {
    // The least integer has no positive counterpart.
    const auto value = input::parseInteger("-" + term.operands[0].token.text);
    if (value) return {Expr::constant(*value, reporter_.at(term.token.offset)), Domain{}};
  }
  return {uniform(op, term, Domain{}), Domain{}};
}

Typed Checker::logical(const Term& term) {
  Expr result{term.op, 0, {}, reporter_.at(term.token.offset)};
  bool temporal = isTemporal(term.op);
  for (const Term& operand : term.operands) {
    // Spot's truth values. Elsewhere they would hide a mistake such as `p = 0 or 1`.
    const bool bit = foreign && isTemporal(term.op) && (operand.token.is("0") || operand.token.is("1")) &&
                     !symbols_.declares(operand.token.text);
    Typed typed = bit ? Typed{Expr::constant(operand.token.is("1"), result.at), Domain::boolean()}
                      : checkFormula(operand);
    temporal = temporal || typed.temporal;
    result.operands.push_back(std::move(typed.expr));
  }
  return {folded(std::move(result)), Domain::boolean(), temporal};
}

std::pair<Typed, Typed> Checker::sameType(const Term& left, const Term& right) {
  Typed first = check(left);
  Typed second = checkExpecting(right, first.type);
  if (left.operands.empty() && first.expr.op != Op::Variable &&
      !factsOf(first.expr.op).has(OpFacts::kProgramOnly) && second.type.kind == Domain::Kind::Enum) {
    first = checkExpecting(left, second.type);
  }
  if (!commonType(first.type, second.type)) requireType(second.type, first.type, right.token.offset);
  return {std::move(first), std::move(second)};
}

void Checker::countCopy(const Expr& expr) {
  copiedTerms_ += input::sizeOf(expr);
  if (copiedTerms_ <= kMaxCopiedTerms) return;
  reporter_.fail(expr.at.offset,
                 "too many temporal operands of '==', '!=' and '?:'; write '&&', '||' and '->'");
}

Typed Checker::temporalChoice(const Expr& condition, Expr then, Expr otherwise) {
  countCopy(condition);
  const Position at = condition.at;
  Expr result = Expr::binary(Op::And, Expr::binary(Op::Implies, condition, std::move(then), at),
                             Expr::binary(Op::Or, condition, std::move(otherwise), at), at);
  return {std::move(result), Domain::boolean(), true};
}

Typed Checker::comparison(const Term& term) {
  if (const auto lifted = withPrefixLifted(term)) return check(*lifted);
  auto [left, right] = sameType(term.operands[0], term.operands[1]);
  const bool ordering = term.op != Op::Equal && term.op != Op::NotEqual;
  if (ordering) {
    left = withoutNull(std::move(left));
    right = withoutNull(std::move(right));
    if (left.type.kind != Domain::Kind::Enum) requireType(left.type, Domain{}, term.operands[0].token.offset);
    requireType(right.type, left.type, term.operands[1].token.offset);
  }
  const Position at = reporter_.at(term.token.offset);
  if (left.expr.op == Op::Variable && left.expr == right.expr) scope_[left.expr.index()].idleUses += 2;
  if (left.temporal || right.temporal) {
    countCopy(right.expr);
    Expr opposite = Expr::unary(Op::Not, right.expr, at);
    if (term.op == Op::NotEqual) std::swap(right.expr, opposite);
    return temporalChoice(left.expr, std::move(right.expr), std::move(opposite));
  }
  Expr result = Expr::binary(term.op, std::move(left.expr), std::move(right.expr), at);
  if (const Domain both = *commonType(left.type, right.type); both.isComposite())
    result.type = std::make_shared<Domain>(both);
  return {folded(std::move(result)), Domain::boolean()};
}

Typed Checker::conditional(const Term& term) {
  Typed condition = checkFormula(term.operands[0]);
  auto [then, otherwise] = sameType(term.operands[1], term.operands[2]);
  if (then.type.kind != Domain::Kind::Bool) refuseTemporal(condition, term.operands[0]);
  if (condition.temporal || then.temporal || otherwise.temporal) {
    return temporalChoice(condition.expr, std::move(then.expr), std::move(otherwise.expr));
  }
  Expr result = Expr::binary(Op::Conditional, std::move(condition.expr), std::move(then.expr),
                             reporter_.at(term.token.offset));
  result.operands.push_back(std::move(otherwise.expr));
  const Domain type = *commonType(then.type, otherwise.type);
  if (type.isComposite()) result.type = std::make_shared<Domain>(type);
  return {folded(std::move(result)), type};
}

Typed Checker::call(const Term& term) {
  const Symbol* symbol = symbols_.find(term.token.text);
  if (symbol != nullptr && symbol->kind == Symbol::Kind::Definition) return inlined(term, *symbol);
  if (term.token.is("size")) return size(term);
  const Function* function = findFunction(term.token);
  if (function == nullptr) refuseFunction(term.token, symbols_, reporter_);
  requireArguments(term, function->arguments);
  const Op op = function->op;
  const Position at = reporter_.at(term.token.offset);
  const Term& first = term.operands[0];
  if (op == Op::Enabled) requireProperty(term.token);
  if (!isOfPlainNets(op)) requireState(term.token);
  if (op == Op::Count && (first.kind == Term::Kind::At || symbols_.processes.knows(first.token.text)))
    return countAt(first);
  if ((op == Op::Count || op == Op::Enabled) && first.kind != Term::Kind::Pattern)
    reporter_.fail(first.token.offset,
                   "expected a name here; the elements of a set or a queue are counted with size(...)");
  if (const Symbol* counted = symbols_.find(first.token.text); op == Op::Count && counted != nullptr &&
                                                               counted->domain.isComposite() &&
                                                               !symbols_.places.knows(first.token.text))
    reporter_.fail(first.token.offset, "'{0}' is no place; write size({0}), or count(x in D: ...)",
                   first.token.text);
  switch (op) {
    case Op::Min:
    case Op::Max:
    case Op::Abs: return {uniform(op, term, Domain{}), Domain{}};
    case Op::Count: return {match(op, first, at), Domain{}};
    case Op::Enabled: {
      const uint32_t transition =
          symbols_.transitions.resolve(first.token.text, reporter_, first.token.offset);
      if (!first.operands.empty())
        reporter_.fail(at.offset, "'enabled' takes a name only; remove its arguments");
      return {{op, transition, {}, at}, Domain::boolean()};
    }
    case Op::Successor:
    case Op::Predecessor: {
      Typed member = withoutNull(check(first));
      if (member.type.kind != Domain::Kind::Enum)
        reporter_.fail(
            first.token.offset,
            "type error: expected an enum member, but this is {}; step through integers with (i + 1) % N",
            describe(member.type));
      Expr result = Expr::unary(op, std::move(member.expr), at);
      result.value = static_cast<Value>(net_.enums[member.type.enumeration].members.size());
      return {folded(std::move(result)), member.type};
    }
    default: return {uniform(op, term, Domain::pid()), Domain::boolean()};
  }
}

}  // namespace pidmc::tnet
