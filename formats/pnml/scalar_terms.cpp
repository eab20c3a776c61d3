// The terms whose value is one number, truth value or member.
#include <fmt/core.h>

#include <utility>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/pnml/terms.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;
using xml::Node;

constexpr std::pair<std::string_view, Op> kOperators[] = {
    {"and", Op::And},
    {"or", Op::Or},
    {"not", Op::Not},
    {"imply", Op::Implies},
    {"lessthan lt ltp", Op::Less},
    {"lessthanorequal leq", Op::LessEqual},
    {"greaterthan gt gtp", Op::Greater},
    {"greaterthanorequal geq", Op::GreaterEqual},
    {"addition", Op::Add},
    {"subtraction", Op::Subtract},
    {"mult", Op::Multiply},
    {"div", Op::Divide},
    {"mod", Op::Modulo},
};

}  // namespace

Part Terms::constant(Node term) {
  const std::string_view tag = xml::tag(term);
  if (tag == "booleanconstant") {
    const std::string value = xml::attribute(term, "value");
    if (!isOneOf(value, "true false 1 0")) algebra_.fail("this is no truth value; write 'true' or 'false'");
    return {Expr::constant(isOneOf(value, "true 1"), algebra_.at), Domain::boolean()};
  }
  const Value value = declarations_.integer(term, "value");
  const Node range = xml::child(term, "finiteintrange");
  const Domain domain = range ? declarations_.sort(range)[0] : Domain{};
  if (!domain.holds(value)) algebra_.fail("this value is outside its range; use one inside");
  return {Expr::constant(value, algebra_.at), domain};
}

Part Terms::neighbour(Node term) {
  const bool forward = xml::tag(term) == "successor";
  Part value = part(operands(term, 1, 1)[0]);
  const Domain domain = value.domain;
  const Position at = algebra_.at;
  if (domain.kind == Domain::Kind::Bool || input::sizeOf(domain) > input::kMaxChoices) {
    algebra_.fail("this sort is not cyclic; use an enumeration or a finite range");
  }
  const Expr size = Expr::constant(static_cast<Value>(input::sizeOf(domain)), at);
  if (domain.kind == Domain::Kind::Enum) {
    Expr result = Expr::unary(forward ? Op::Successor : Op::Predecessor, std::move(value.expr), at);
    result.value = size.value;
    return {input::folded(std::move(result)), domain};
  }
  const Expr low = Expr::constant(domain.low, at);
  Expr index = algebra_.apply(Op::Subtract, std::move(value.expr), low);
  index = algebra_.apply(forward ? Op::Add : Op::Subtract, std::move(index), Expr::constant(1, at));
  return {algebra_.apply(Op::Add, algebra_.apply(Op::Modulo, std::move(index), size), low), domain};
}

Expr Terms::includes(const Bag& larger, const Bag& smaller) {
  Expr missing = algebra_.cardinality(algebra_.difference(smaller, larger));
  return algebra_.apply(Op::Equal, std::move(missing), Expr::constant(0, algebra_.at));
}

Expr Terms::equality(Node term) {
  const Operands terms = operands(term, 2, xml::tag(term) == "equality" ? SIZE_MAX : 2);
  const Bag left = bag(terms[0]);
  std::vector<Expr> conditions;
  for (size_t i = 1; i < terms.size(); ++i) {
    const Bag right = bag(terms[i]);
    if (isSingle(left) && isSingle(right) && left[0].colour.size() == right[0].colour.size()) {
      for (size_t column = 0; column < left[0].colour.size(); ++column) {
        conditions.push_back(algebra_.compare(Op::Equal, left[0].colour[column], right[0].colour[column]));
      }
    } else {
      conditions.push_back(includes(left, right));
      conditions.push_back(includes(right, left));
    }
  }
  Expr equal = input::joined(Op::And, std::move(conditions), algebra_.at);
  if (xml::tag(term) == "equality") return equal;
  if (equal.op != Op::Equal) return input::folded(Expr::unary(Op::Not, std::move(equal), algebra_.at));
  equal.op = Op::NotEqual;
  return equal;
}

Part Terms::scalar(Node term) {
  const std::string_view tag = xml::tag(term);
  if (isOneOf(tag, "numberconstant finiteintrangeconstant booleanconstant")) return constant(term);
  if (isOneOf(tag, "successor predecessor")) return neighbour(term);
  if (isOneOf(tag, "equality inequality")) return {equality(term), Domain::boolean()};
  if (tag == "cardinality") return {algebra_.cardinality(bag(operands(term, 1, 1)[0])), Domain{}};
  if (tag == "cardinalityof" || tag == "contains") {
    const Operands terms = operands(term, 2, 2);
    const Bag whole = bag(terms[0]);
    if (tag == "contains") return {includes(whole, bag(terms[1])), Domain::boolean()};
    return {algebra_.multiplicity(whole, colour(terms[1])), Domain{}};
  }
  if (tag == "partitionelementof") {
    const Sort classes = declarations_.sort(declarations_.findSort(term, "refpartition"));
    return algebra_.classOf(part(operands(term, 1, 1)[0]), classes.size() == 1 ? classes[0] : Domain{});
  }
  for (const auto& [tags, op] : kOperators) {
    if (isOneOf(tag, tags)) return operation(op, term);
  }
  algebra_.fail(fmt::format("the term <{}> is not supported; use the terms of symmetric nets", tag));
}

Part Terms::operation(Op op, Node term) {
  if (isComparison(op)) {
    const Operands terms = operands(term, 2, 2);
    const Part left = part(terms[0]);
    return {algebra_.compare(op, left, part(terms[1])), Domain::boolean()};
  }
  const bool chain = op == Op::And || op == Op::Or || op == Op::Add;
  const size_t arity = chain || op == Op::Not ? 1 : 2;
  const Domain sort = isArithmetic(op) ? Domain{} : Domain::boolean();
  std::vector<Expr> values;
  for (const Node operand : operands(term, arity, chain ? SIZE_MAX : arity))
    values.push_back(valueAs(operand, sort));
  if (chain) return {input::joined(op, std::move(values), algebra_.at), sort};
  return {input::folded({op, 0, std::move(values), algebra_.at}), sort};
}

}  // namespace pidmc::pnml
