#include "model/expression.hpp"

#include "model/values.hpp"

namespace pidmc {

Expr Expr::unary(Op op, Expr operand, Position at) {
  Expr result{op, 0, {}, at};
  result.operands.push_back(std::move(operand));
  return result;
}

Expr Expr::binary(Op op, Expr left, Expr right, Position at) {
  Expr result = unary(op, std::move(left), at);
  result.operands.push_back(std::move(right));
  return result;
}

bool Expr::operator==(const Expr& other) const {
  const bool sameType = type == other.type || (type && other.type && *type == *other.type);
  return op == other.op && value == other.value && sameType && operands == other.operands;
}

Expr startOf(const Domain& type, Position at) {
  if (type.optional || !type.isComposite()) return Expr::constant(ValuePool().start(type), at);
  std::vector<Expr> parts;
  if (type.kind == Domain::Kind::Array) parts.push_back(startOf(type.element(), at));
  for (size_t field = 0; field < type.shape->fields.size(); ++field)
    parts.push_back(startOf(type.shape->parts[field], at));
  return Expr::typed(Op::Literal, type, std::move(parts), at);
}

bool isTemporal(const Expr& expr) {
  return contains(expr, [](const Expr& part) { return isTemporal(part.op); });
}

std::vector<const Expr*> conjunctsOf(const std::vector<Expr>& conditions) {
  std::vector<const Expr*> parts;
  for (const Expr& condition : conditions) {
    const std::vector<const Expr*> inner =
        condition.op == Op::And ? conjunctsOf(condition.operands) : std::vector{&condition};
    parts.insert(parts.end(), inner.begin(), inner.end());
  }
  return parts;
}

std::vector<const Expr*> stateParts(const Expr& expr) {
  if (!isTemporal(expr)) return {&expr};
  std::vector<const Expr*> parts;
  for (const Expr& operand : expr.operands) {
    const std::vector<const Expr*> inner = stateParts(operand);
    parts.insert(parts.end(), inner.begin(), inner.end());
  }
  return parts;
}

bool mayFail(const Expr& expr) {
  return contains(expr, [](const Expr& part) { return factsOf(part.op).has(OpFacts::kMayFail); });
}

}  // namespace pidmc
