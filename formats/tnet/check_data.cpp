// The Checker's handling of records, arrays, sets and queues.
#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {
namespace {

size_t fieldOf(const Domain& record, const Token& name, const input::Reporter& reporter) {
  const std::vector<std::string>& fields = record.shape->fields;
  const auto found = std::ranges::find(fields, name.text);
  if (found != fields.end()) return static_cast<size_t>(found - fields.begin());
  input::Suggestion suggestion(name.text);
  for (const std::string& field : fields) suggestion.consider(field);
  reporter.fail(name.offset, "'{}' has no field '{}'; {}", record.shape->name, name.text,
                suggestion.orElse("it has " + input::listed(fields)));
}

}  // namespace

Typed Checker::container(const Term& term, std::initializer_list<Domain::Kind> kinds,
                         std::string_view wanted) {
  Typed typed = withoutNull(check(term));
  if (std::ranges::count(kinds, typed.type.kind) != 0) return typed;
  reporter_.fail(term.token.offset, "type error: expected {}, but this is {}", wanted, describe(typed.type));
}

Typed Checker::index(const Term& term) {
  Typed array = container(term.operands[0], {Domain::Kind::Array}, "an array before '['");
  const Setting noPids(makesPids, false);
  Expr position = checkStored(term.operands[1], array.type.index());
  if (position.op == Op::Fit) position.value = 1;
  const Position at = array.expr.at;
  return {Expr::typed(Op::Index, array.type, {std::move(array.expr), std::move(position)}, at),
          array.type.element()};
}

Typed Checker::field(const Term& term) {
  Typed whole = container(term.operands[0], {Domain::Kind::Record, Domain::Kind::Queue, Domain::Kind::Pid},
                          "a record, a queue or a thread before '.'");
  if (whole.type.isPid()) return localOf(term, std::move(whole));
  const Position at = whole.expr.at;
  if (whole.type.kind == Domain::Kind::Record) {
    const size_t field = fieldOf(whole.type, term.token, reporter_);
    return {Expr::typed(Op::Field, whole.type, {std::move(whole.expr)}, at, static_cast<Value>(field)),
            whole.type.shape->parts[field]};
  }
  if (!term.token.is("front")) {
    reporter_.fail(term.token.offset,
                   "a queue has 'q.front' and 'size(q)', and the statements 'q.push(e);' and "
                   "'x = q.pop();'");
  }
  return {Expr::typed(Op::Front, whole.type, {std::move(whole.expr)}, at), whole.type.element()};
}

Typed Checker::setLiteral(const Term& term, const Domain& hint) {
  // In other tools' formulas, {1} is the place of that name.
  if (context_ == Context::Property && term.operands.size() == 1 && !net_.isProgram &&
      symbols_.places.knows(term.operands[0].token.text))
    reporter_.fail(term.token.offset, "this could be a set or the name of a place");
  const Domain wanted = hint.kind == Domain::Kind::Set ? hint.element() : Domain::unknown();
  Domain element = Domain::unknown();
  std::vector<Expr> elements;
  for (const Term& operand : term.operands) {
    Typed typed = checkExpecting(operand, wanted);
    refuseTemporal(typed, operand);
    if (wanted.kind != Domain::Kind::Unknown) requireType(typed.type, wanted, operand.token.offset);
    if (wanted.kind != Domain::Kind::Unknown && !wanted.optional) typed = withoutNull(std::move(typed));
    if (typed.expr.op == Op::Constant && typed.type == Domain{})
      typed.type = Domain::range(typed.expr.value, typed.expr.value);
    requireType(typed.type, element.orNull(), operand.token.offset);
    element = *commonType(element, typed.type);
    elements.push_back(std::move(typed.expr));
  }
  const Domain type = Domain::set(element);
  requireSmall(type, term.token.offset);
  return {Expr::typed(Op::Literal, type, std::move(elements), reporter_.at(term.token.offset)), type};
}

Typed Checker::recordLiteral(const Term& term) {
  const Domain type = symbols_.findType(term.token)->withoutNull();
  const Shape& shape = *type.shape;
  std::vector<const Term*> given(shape.fields.size());
  for (const Term& field : term.operands) {
    if (std::exchange(given[fieldOf(type, field.token, reporter_)], field.operands.data()) != nullptr)
      reporter_.fail(field.token.offset, "the field '{}' is given twice; keep one", field.token.text);
  }
  std::vector<Expr> fields;
  for (size_t field = 0; field < given.size(); ++field)
    fields.push_back(initialValue({Token::Kind::Word, term.token.offset, shape.fields[field]},
                                  shape.parts[field], given[field]));
  return {Expr::typed(Op::Literal, type, std::move(fields), reporter_.at(term.token.offset)), type};
}

Typed Checker::member(const Term& term) {
  Typed set = container(term.operands[1], {Domain::Kind::Set}, "a set after 'in'");
  const Domain& element = set.type.element();
  if (const Term& left = term.operands[0]; left.op == Op::Not && !left.grouped &&
                                           element.kind != Domain::Kind::Bool &&
                                           element.kind != Domain::Kind::Unknown)
    reporter_.fail(left.token.offset, "'!' binds more tightly than 'in'; write '!(x in s)'");
  Expr wanted = checkAs(term.operands[0], element.kind == Domain::Kind::Unknown ? element.orNull() : element);
  return {Expr::typed(Op::Member, set.type, {std::move(wanted), std::move(set.expr)},
                      reporter_.at(term.token.offset)),
          Domain::boolean()};
}

Typed Checker::size(const Term& term) {
  requireArguments(term, 1);
  Typed whole = container(term.operands[0], {Domain::Kind::Set, Domain::Kind::Queue}, "a set or a queue");
  return {Expr::typed(Op::Size, whole.type, {std::move(whole.expr)}, reporter_.at(term.token.offset)),
          Domain{}};
}

Typed Checker::sum(Op op, Typed left, const Term& leftTerm, std::span<const Term> rest, Position at) {
  refuseTemporal(left, leftTerm);
  left = withoutNull(std::move(left));
  if (left.type.kind != Domain::Kind::Set) {
    requireType(left.type, Domain{}, leftTerm.token.offset);
    Expr result = Expr::unary(op, std::move(left.expr), at);
    for (const Term& operand : rest) result.operands.push_back(checkAs(operand, Domain{}));
    return {input::folded(std::move(result)), Domain{}};
  }
  if (rest.size() > kMaxExpressionDepth) input::refuseNesting(reporter_, at.offset);
  for (const Term& operand : rest) {
    Typed right = withoutNull(checkExpecting(operand, left.type));
    requireType(right.type, left.type, operand.token.offset);
    const Domain both = *commonType(left.type, right.type);
    if (op == Op::Add || left.type.element().kind == Domain::Kind::Unknown) left.type = both;
    left.expr = Expr::typed(op == Op::Add ? Op::Union : Op::Difference, left.type,
                            {std::move(left.expr), std::move(right.expr)}, at);
  }
  input::checkDepth(left.expr, reporter_);
  return left;
}

Typed Checker::any(const Term& term) const {
  const Domain type = symbols_.findType(term.token)->withoutNull();
  if (type.kind != Domain::Kind::Symmetric)
    reporter_.fail(term.token.offset,
                   "'any' is for symmetric types, whose values have no names; write a value");
  if (!anyValue) {
    reporter_.fail(term.token.offset,
                   "'any' may stand in an initial value only; to try each value, write "
                   "'choose x in " +
                       type.shape->name + ";'");
  }
  return {anyValue(type), type};
}

}  // namespace pidmc::tnet
