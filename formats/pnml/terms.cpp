#include "formats/pnml/terms.hpp"

#include <fmt/core.h>

#include <utility>

#include "formats/input/build.hpp"
#include "formats/input/limits.hpp"

namespace pidmc::pnml {
namespace {

using xml::Node;

Bag single(Colour colour) {
  Bag bag(1);
  bag[0].colour = std::move(colour);
  return bag;
}

void splitConjunction(Expr guard, std::vector<Expr>& into) {
  if (guard.op == Op::And) {
    for (Expr& operand : guard.operands) splitConjunction(std::move(operand), into);
  } else if (!guard.isConstant(1)) {
    into.push_back(std::move(guard));
  }
}

}  // namespace

std::vector<Arc> Terms::arcs(Node term, uint32_t place, const Sort& sort) {
  algebra_.at = reporter_.at(xml::offset(term));
  std::vector<Arc> result;
  for (Item& item : algebra_.conformed(bag(term), sort)) {
    if (item.weight.isConstant(0)) continue;
    Arc arc{place, {}, std::move(item.weight)};
    arc.at = arc.weight.at = algebra_.at;
    input::checkDepth(arc.weight, reporter_);
    for (Part& part : item.colour) {
      if (part.expr.op == Op::Constant && !sort[arc.arguments.size()].holds(part.expr.value)) {
        reporter_.fail(part.expr.at.offset, "this value is outside the sort of the place; use one inside");
      }
      if (part.ranges) arc.loops.push_back(static_cast<uint32_t>(part.expr.value));
      input::checkDepth(part.expr, reporter_);
      arc.arguments.push_back(std::move(part.expr));
    }
    result.push_back(std::move(arc));
  }
  return result;
}

void Terms::addGuard(Node term) {
  algebra_.at = reporter_.at(xml::offset(term));
  Expr guard = valueAs(term, Domain::boolean());
  input::checkDepth(guard, reporter_);
  splitConjunction(std::move(guard), transition_.guards);
}

Terms::Operands Terms::operands(Node term, size_t least, size_t most) const {
  Operands result;
  for (const Node subterm : xml::elements(term)) {
    const Operands inside = xml::elements(subterm);
    if (xml::tag(subterm) != "subterm" || inside.size() != 1) {
      reporter_.fail(xml::offset(subterm),
                     "expected a <subterm> with one term; wrap each operand in its own");
    }
    result.push_back(inside[0]);
  }
  if (result.size() >= least && result.size() <= most) return result;
  algebra_.fail(fmt::format("<{}> has {} operands; give it {}{}", xml::tag(term), result.size(),
                            least == most ? "" : "at least ", least));
}

Bag Terms::bag(Node term) {
  const Position outer = std::exchange(algebra_.at, reporter_.at(xml::offset(term)));
  if (++nesting_ > kMaxExpressionDepth) input::refuseNesting(reporter_, algebra_.at.offset);
  algebra_.spend(1);
  Bag result = translate(term);
  --nesting_;
  algebra_.at = outer;
  return result;
}

Colour Terms::colour(Node term) {
  Bag value = bag(term);
  if (isSingle(value)) return std::move(value[0].colour);
  reporter_.fail(xml::offset(term), "this is a multiset; write a single value here");
}

Part Terms::part(Node term) {
  Colour value = colour(term);
  if (value.size() == 1) return std::move(value[0]);
  reporter_.fail(xml::offset(term), "this is a tuple or a dot; write a value of a basic sort here");
}

Expr Terms::valueAs(Node term, const Domain& sort) {
  Part value = part(term);
  algebra_.requireSort(value.domain, sort);
  return std::move(value.expr);
}

Bag Terms::translate(Node term) {
  const std::string_view tag = xml::tag(term);
  if (tag == "variable") return single(variable(term));
  if (tag == "useroperator") return userOperator(term);
  if (tag == "dotconstant") return single({});
  if (tag == "empty") return {};
  if (tag == "all") return all(term);
  if (tag == "add") return sum(operands(term, 0), 0);
  if (tag == "subtract") return subtract(term);
  if (tag == "numberof" || tag == "scalarproduct") {
    const Operands terms = operands(term, 1);
    // Some tools leave out a count of one.
    if (terms.size() == 1 && xml::tag(terms[0]) != "numberconstant") return bag(terms[0]);
    const Expr factor = valueAs(operands(term, 2)[0], Domain{});
    if (factor.op == Op::Constant && factor.value < 0)
      algebra_.fail("this count is negative; write one that is not");
    return algebra_.scaled(sum(terms, 1), factor);
  }
  if (tag == "tuple") {
    Bag result = single({});
    for (const Node component : operands(term, 0)) result = algebra_.product(result, bag(component));
    return result;
  }
  Colour value;
  value.push_back(scalar(term));
  return single(std::move(value));
}

Bag Terms::sum(const Operands& terms, size_t first) {
  Bag result;
  for (size_t i = first; i < terms.size(); ++i) {
    for (Item& item : bag(terms[i])) result.push_back(std::move(item));
  }
  return result;
}

Bag Terms::subtract(Node term) {
  const Operands terms = operands(term, 1);
  const Bag left = bag(terms[0]);
  Bag right = sum(terms, 1);
  if (left.empty()) return {};
  Sort sort;
  for (const Part& part : left[0].colour) sort.push_back(part.domain);
  return algebra_.difference(left, algebra_.conformed(std::move(right), sort));
}

Part Terms::addVariable(const std::string& name, const Domain& domain, bool loop) {
  // A variable of an infinite sort is left to the arcs to bind.
  const bool infinite = domain.high == Domain{}.high;
  if (loop && (infinite || input::sizeOf(domain) > input::kMaxLoopRounds)) {
    algebra_.fail(fmt::format("<all> ranges over more than the limit of {} values; use a smaller sort",
                              input::kMaxLoopRounds));
  }
  algebra_.spend(1);
  transition_.variables.push_back({names_.claim(name), domain, !loop && !infinite, loop, algebra_.at});
  return {Expr::variable(transition_.variables.size() - 1, algebra_.at), domain, loop};
}

Bag Terms::all(Node term) {
  Colour each;
  for (const Domain& domain : declarations_.sortIn(term)) each.push_back(addVariable("each", domain, true));
  return single(std::move(each));
}

Colour Terms::variable(Node term) {
  const Node declaration = declarations_.findVariable(term);
  if (const auto argument = parameters_.find(xml::offset(declaration)); argument != parameters_.end()) {
    return algebra_.copy(argument->second);
  }
  const auto [known, isNew] = variables_.try_emplace(xml::offset(declaration));
  if (isNew) {
    std::string name = xml::attribute(declaration, "name");
    if (name.empty()) name = xml::attribute(declaration, "id");
    const Sort sort = declarations_.sortIn(declaration);
    for (size_t i = 0; i < sort.size(); ++i) {
      known->second.push_back(
          addVariable(sort.size() == 1 ? name : fmt::format("{}_{}", name, i + 1), sort[i], false));
    }
  }
  Colour value = algebra_.copy(known->second);
  for (Part& part : value) part.expr.at = algebra_.at;
  return value;
}

Bag Terms::userOperator(Node term) {
  const Node declaration = declarations_.findOperator(term);
  const std::string_view kind = xml::tag(declaration);
  const Operands parameters = xml::elements(xml::child(declaration, "parameter"));
  const Operands arguments = operands(term, parameters.size(), parameters.size());
  if (kind == "dot") return single({});
  if (kind == "feconstant" || kind == "partitionelement") {
    const auto [domain, value] = declarations_.member(declaration);
    return single({{Expr::constant(value, algebra_.at), domain}});
  }
  const Operands body = xml::elements(xml::child(declaration, "def"));
  if (body.size() != 1) algebra_.fail("this operator is not defined by a term; give it a <def> with one");
  Bindings inner;
  for (size_t i = 0; i < arguments.size(); ++i) {
    Bag value = algebra_.conformed(bag(arguments[i]), declarations_.sortIn(parameters[i]));
    if (!isSingle(value)) algebra_.fail("an argument of this operator is a multiset; pass a single value");
    inner[xml::offset(parameters[i])] = std::move(value[0].colour);
  }
  std::swap(inner, parameters_);
  Bag result = bag(body[0]);
  std::swap(inner, parameters_);
  return result;
}

}  // namespace pidmc::pnml
