#include "formats/pnml/bags.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "formats/input/build.hpp"
#include "formats/input/limits.hpp"

namespace pidmc::pnml {
namespace {

/// A term takes at least this many bytes to write, so what is spelt out in a file always fits the budget.
constexpr size_t kBytesPerTerm = 4;

bool sameSort(const Domain& left, const Domain& right) {
  return left.kind == right.kind && left.enumeration == right.enumeration;
}

}  // namespace

bool isSingle(const Bag& bag) {
  return bag.size() == 1 && bag[0].weight.isConstant(1) &&
         std::none_of(bag[0].colour.begin(), bag[0].colour.end(),
                      [](const Part& part) { return part.ranges; });
}

Algebra::Algebra(const Declarations& declarations, const input::Reporter& reporter)
    : declarations_(declarations),
      reporter_(reporter),
      budget_(input::kMaxExpansion + reporter.text().size() / kBytesPerTerm) {}

void Algebra::spend(size_t terms) {
  if (terms > budget_) {
    fail(fmt::format("the inscriptions expand to more than the limit of {} terms; simplify them",
                     input::kMaxExpansion));
  }
  budget_ -= terms;
}

Expr Algebra::copy(const Expr& expr) {
  spend(input::sizeOf(expr));
  input::checkDepth(expr, reporter_);
  return expr;
}

Colour Algebra::copy(const Colour& colour) {
  Colour result;
  for (const Part& part : colour) result.push_back({copy(part.expr), part.domain, part.ranges});
  return result;
}

Expr Algebra::apply(Op op, Expr left, Expr right) const {
  if (op == Op::Multiply && left.isConstant(1)) return right;
  if ((op == Op::Multiply && right.isConstant(1)) || (op == Op::Subtract && right.isConstant(0))) return left;
  if (op == Op::Equal && left == right) return Expr::constant(1, at);
  return input::folded(Expr::binary(op, std::move(left), std::move(right), at));
}

Expr Algebra::choice(Expr condition, Expr then, Expr otherwise) const {
  if (then == otherwise) return then;
  Expr result = Expr::binary(Op::Conditional, std::move(condition), std::move(then), at);
  result.operands.push_back(std::move(otherwise));
  return input::folded(std::move(result));
}

Expr Algebra::sum(std::vector<Expr> terms) const {
  std::erase_if(terms, [](const Expr& term) { return term.isConstant(0); });
  return input::joined(Op::Add, std::move(terms), at);
}

void Algebra::requireSort(const Domain& found, const Domain& wanted) const {
  if (!sameSort(found, wanted)) fail("this term has another sort than is needed here; make the sorts agree");
}

void Algebra::requireWidth(size_t found, size_t wanted) const {
  if (found == wanted) return;
  fail(fmt::format("this term has {} components where {} are needed; make the sorts agree", found, wanted));
}

Bag Algebra::scaled(Bag bag, const Expr& factor) {
  for (Item& item : bag) item.weight = apply(Op::Multiply, copy(factor), std::move(item.weight));
  return bag;
}

Bag Algebra::product(const Bag& left, const Bag& right) {
  Bag result;
  for (const Item& first : left) {
    for (const Item& second : right) {
      Item item{copy(first.colour), apply(Op::Multiply, copy(first.weight), copy(second.weight))};
      for (Part& part : copy(second.colour)) item.colour.push_back(std::move(part));
      if (item.colour.size() > input::kMaxColumns) requireWidth(item.colour.size(), input::kMaxColumns);
      result.push_back(std::move(item));
    }
  }
  return result;
}

Expr Algebra::substituted(const Expr& expr, Value variable, const Expr& replacement) {
  if (expr.op == Op::Variable && expr.value == variable) return copy(replacement);
  spend(1);
  Expr result{expr.op, expr.value, {}, expr.at};
  for (const Expr& operand : expr.operands)
    result.operands.push_back(substituted(operand, variable, replacement));
  return input::folded(std::move(result));
}

Expr Algebra::multiplicity(const Item& item, const Colour& colour) {
  requireWidth(colour.size(), item.colour.size());
  Expr weight = copy(item.weight);
  std::vector<Expr> conditions;
  for (size_t column = 0; column < colour.size(); ++column) {
    const Part& own = item.colour[column];
    const Part& asked = colour[column];
    requireSort(asked.domain, own.domain);
    if (!own.ranges) {
      conditions.push_back(apply(Op::Equal, copy(own.expr), copy(asked.expr)));
      if (conditions.back().isConstant(0)) return Expr::constant(0, at);
      continue;
    }
    weight = copy(substituted(weight, own.expr.value, asked.expr));
    if (asked.domain == own.domain) continue;
    conditions.push_back(apply(Op::GreaterEqual, copy(asked.expr), Expr::constant(own.domain.low, at)));
    conditions.push_back(apply(Op::LessEqual, copy(asked.expr), Expr::constant(own.domain.high, at)));
  }
  return choice(input::joined(Op::And, std::move(conditions), at), std::move(weight), Expr::constant(0, at));
}

Expr Algebra::multiplicity(const Bag& bag, const Colour& colour) {
  std::vector<Expr> terms;
  for (const Item& item : bag) terms.push_back(multiplicity(item, colour));
  return sum(std::move(terms));
}

// Each item keeps its shape and loses what the items before it could not cover.
Bag Algebra::difference(const Bag& left, const Bag& right) {
  Bag result;
  for (size_t i = 0; i < left.size(); ++i) {
    const Item& item = left[i];
    Expr owed = multiplicity(right, item.colour);
    std::vector<Expr> earlier;
    for (size_t j = 0; j < i && !owed.isConstant(0); ++j)
      earlier.push_back(multiplicity(left[j], item.colour));
    if (Expr covered = sum(std::move(earlier)); !covered.isConstant(0)) {
      owed = apply(Op::Max, Expr::constant(0, at), apply(Op::Subtract, std::move(owed), std::move(covered)));
    }
    Expr weight = copy(item.weight);
    if (!owed.isConstant(0)) {
      weight = apply(Op::Max, Expr::constant(0, at), apply(Op::Subtract, std::move(weight), std::move(owed)));
    }
    if (!weight.isConstant(0)) result.push_back({copy(item.colour), std::move(weight)});
  }
  return result;
}

Expr Algebra::summedOver(const Expr& weight, const Part& loop) {
  const auto size = static_cast<Value>(input::sizeOf(loop.domain));
  if (!contains(weight, [&](const Expr& part) { return part == loop.expr; })) {
    return apply(Op::Multiply, Expr::constant(size, at), copy(weight));
  }
  std::vector<Expr> terms;
  for (Value step = 0; step < size; ++step) {
    terms.push_back(substituted(weight, loop.expr.value, Expr::constant(loop.domain.low + step, at)));
  }
  return sum(std::move(terms));
}

Expr Algebra::cardinality(const Bag& bag) {
  std::vector<Expr> terms;
  for (const Item& item : bag) {
    terms.push_back(copy(item.weight));
    for (const Part& part : item.colour) {
      if (part.ranges) terms.back() = summedOver(terms.back(), part);
    }
  }
  return sum(std::move(terms));
}

Expr Algebra::classIn(const Expr& value, const Partition& partition, size_t begin, size_t end) {
  spend(1);
  if (end - begin == 1) return Expr::constant(partition.classOf[begin], at);
  const size_t middle = begin + (end - begin) / 2;
  Expr below =
      apply(Op::Less, copy(value), Expr::constant(partition.base.low + static_cast<Value>(middle), at));
  if (below.isConstant(1)) return classIn(value, partition, begin, middle);
  if (below.isConstant(0)) return classIn(value, partition, middle, end);
  return choice(std::move(below), classIn(value, partition, begin, middle),
                classIn(value, partition, middle, end));
}

bool Algebra::isClassOf(const Domain& classes, const Domain& members) const {
  const Partition* partition = declarations_.partition(classes);
  return partition != nullptr && partition->base == members;
}

Part Algebra::classOf(const Part& value, const Domain& classes) {
  if (!isClassOf(classes, value.domain)) fail("this is no partition of the term's sort; name one that is");
  const Partition& partition = *declarations_.partition(classes);
  return {classIn(value.expr, partition, 0, partition.classOf.size()), classes};
}

Expr Algebra::compare(Op op, const Part& left, const Part& right) {
  if (isClassOf(left.domain, right.domain)) return compare(op, left, classOf(right, left.domain));
  if (isClassOf(right.domain, left.domain)) return compare(op, classOf(left, right.domain), right);
  requireSort(right.domain, left.domain);
  if (op != Op::Equal && left.domain.kind == Domain::Kind::Bool)
    fail("booleans have no order; use <equality>");
  return apply(op, copy(left.expr), copy(right.expr));
}

Bag Algebra::conformed(Bag bag, const Sort& sort) {
  for (const Item& item : bag) requireWidth(item.colour.size(), sort.size());
  for (size_t column = 0; column < sort.size(); ++column) {
    const Domain& wanted = sort[column];
    for (Item& item : std::exchange(bag, {})) {
      const Part& part = item.colour[column];
      if (part.expr.op != Op::Constant || !isClassOf(part.domain, wanted)) {
        requireSort(part.domain, wanted);
        bag.push_back(std::move(item));
        continue;
      }
      const std::vector<Value>& classOf = declarations_.partition(part.domain)->classOf;
      spend(classOf.size());
      for (size_t i = 0; i < classOf.size(); ++i) {
        if (classOf[i] != part.expr.value) continue;
        bag.push_back({copy(item.colour), copy(item.weight)});
        bag.back().colour[column] = {Expr::constant(wanted.low + static_cast<Value>(i), at), wanted};
      }
    }
  }
  return bag;
}

}  // namespace pidmc::pnml
