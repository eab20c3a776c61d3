#include "structure/vague_values.hpp"

#include "model/evaluate.hpp"

namespace pidmc {
namespace {

using Look = FunctionRef<Value(const Expr&)>;

Value vagueJunction(const Expr& expr, Look look) {
  const bool decisive = expr.op != Op::And;
  bool isOpen = false;
  for (const Expr& operand : expr.operands) {
    const Value value = vagueValueOf(operand, look);
    const bool isPremise = expr.op == Op::Implies && &operand == expr.operands.data();
    if (!isVague(value) && (value != 0) == (decisive != isPremise)) return Value{decisive};
    isOpen = isOpen || isVague(value);
  }
  return isOpen ? kAnything : Value{!decisive};
}

Value vagueArithmetic(const Expr& expr, Look look) {
  Expr known{expr.op, expr.value};
  known.operands.reserve(expr.operands.size());
  for (const Expr& operand : expr.operands)
    known.operands.push_back(Expr::constant(vagueValueOf(operand, look)));
  if (expr.op == Op::Equal || expr.op == Op::NotEqual) {
    const auto [low, high] = std::minmax(known.operands[0].value, known.operands[1].value);
    if (low == kNull && high == kNotNull) return Value{expr.op == Op::NotEqual};
  }
  if (std::ranges::any_of(known.operands, isVague, &Expr::value)) return kAnything;
  try {
    NoState world;
    return evaluate(known, nullptr, world);
  } catch (const ModelError&) {
    return kAnything;
  }
}

}  // namespace

std::vector<Value> classesOf(const Domain& type, size_t most) {
  std::vector<Value> classes;
  if (type.optional) classes.push_back(kNull);
  const bool isFew = type.withoutNull().isSimple() && !type.isPid() && type.low <= type.high &&
                     type.low != kNull && !isVague(type.high) &&
                     static_cast<uint64_t>(type.high) - static_cast<uint64_t>(type.low) < most;
  if (!isFew) classes.push_back(type.optional ? kNotNull : kAnything);
  for (Value value = type.low; isFew && value <= type.high; ++value) classes.push_back(value);
  return classes;
}

bool mayBeIn(Value value, Value valueClass) {
  if (value == kAnything || valueClass == kAnything) return true;
  return value == kNotNull || valueClass == kNotNull ? value != kNull && valueClass != kNull
                                                     : value == valueClass;
}

Value vagueValueOf(const Expr& expr, Look look) {
  switch (expr.op) {
    case Op::Constant: return expr.value;
    case Op::Root:
    case Op::Fresh: return kNotNull;
    case Op::Fit: return vagueValueOf(expr.operands[0], look);
    case Op::And:
    case Op::Or:
    case Op::Implies: return vagueJunction(expr, look);
    case Op::Conditional: {
      const Value test = vagueValueOf(expr.operands[0], look);
      return isVague(test) ? kAnything : vagueValueOf(expr.operands[test != 0 ? 1 : 2], look);
    }
    default: return isPure(expr.op) ? vagueArithmetic(expr, look) : look(expr);
  }
}

}  // namespace pidmc
