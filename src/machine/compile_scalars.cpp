// Expressions: numbers and conditions. A condition becomes jumps, and has a value only where one is asked
// for. A number carries an interval that holds all its values, so a check that the interval makes needless is
// left out. An expression with no check left cannot fail, and may be tested in any order.
#include <algorithm>

#include "machine/expressions.hpp"
#include "machine/runtime.hpp"
#include "passes/ranges.hpp"

namespace pidmc::machine {
namespace {

constexpr Value kLeast = std::numeric_limits<Value>::min(), kGreatest = std::numeric_limits<Value>::max();

bool isCondition(Op op) { return factsOf(op).has(OpFacts::kTruth); }

}  // namespace

Expressions::Binding& Expressions::declare(size_t variable, const Domain& type) {
  if (variables.size() <= variable) variables.resize(variable + 1);
  return variables[variable] = {type, out.registers(map.sizeOf(type))};
}

Domain Expressions::typeOf(const Expr& expr) const {
  switch (expr.op) {
    case Op::Constant: return Domain::unknown().orNull(expr.value == kNull);
    case Op::Variable: return variables[expr.index()].type;
    case Op::Shared: return map.net.variables[expr.index()].domain;
    case Op::Local: return (*localTypes)[expr.index()].domain;
    case Op::Fresh: return Domain::pid();
    case Op::Field: return expr.type->shape->parts[expr.index()];
    case Op::Index:
    case Op::Front: return expr.type->element();
    case Op::Fit:
    case Op::Literal:
    case Op::Union:
    case Op::Difference:
    case Op::LocalOf: return *expr.type;
    case Op::Let: {
      // Its body may be the variable itself, which is not declared yet.
      Expressions inner = *this;
      if (inner.variables.size() <= expr.index()) inner.variables.resize(expr.index() + 1);
      inner.variables[expr.index()].type = *expr.type;
      return inner.typeOf(expr.operands[1]);
    }
    case Op::Conditional: {
      if (expr.type) return *expr.type;
      const Domain then = typeOf(expr.operands[1]), otherwise = typeOf(expr.operands[2]);
      const Domain& known =
          CellMap::isNode(then) || otherwise.kind == Domain::Kind::Unknown ? then : otherwise;
      const bool optional = then.optional || otherwise.optional;
      return (CellMap::isNode(known) || known.kind == Domain::Kind::Unknown ? known : Domain{})
          .orNull(optional);
    }
    default: return {};
  }
}

Scalar Expressions::inCell(Address cell, const Domain& type) const {
  if (type.kind == Domain::Kind::Unknown) return {cell, kLeast, kGreatest, type.optional};
  const auto [low, high] = map.bounds(type);
  return {cell, low, high, type.optional};
}

/// Tests only what the bounds leave open, and returns the narrower bounds. `to` is a function since asking
/// for the label of an error counts as a risk.
Scalar Expressions::within(Scalar value, const Domain& type, FunctionRef<Label()> to) {
  const Scalar wanted = inCell(value.cell, type);
  const Address null = out.constant(map.cellOf(type, kNull));
  const bool isInside = CellMap::isNode(type) || (wanted.low <= value.low && value.high <= wanted.high);
  const Label passed = out.label();
  if (value.mayBeNull && (isInside ? !type.optional : type.optional || wanted.low == kNull))
    out.jumpIf(Kind::IfEqual, value.cell, null, type.optional ? passed : to());
  if (wanted.high < wanted.low) {
    out.jump(to());
  } else if (!isInside) {
    const auto span =
        static_cast<Value>(static_cast<uint64_t>(wanted.high) - static_cast<uint64_t>(wanted.low));
    out.add({Kind::IfOutside, out.constant(span), value.cell, out.constant(wanted.low)}, to());
  }
  out.bind(passed);
  const Value low = std::max(value.low, wanted.low), high = std::min(value.high, wanted.high);
  return {value.cell, low <= high ? low : wanted.low, low <= high ? high : wanted.high,
          value.mayBeNull && type.optional};
}

Scalar Expressions::checked(Scalar value, const Domain& type) {
  return within(value, type, [&] { return error(); });
}

/// It gives up a little before the limit of the language, and the interpreter then decides whether that is
/// passed.
void Expressions::countRound() {
  const Label goesOn = out.label();
  out.add({Kind::Next, work_, out.constant(kMostRounds - 2)}, goesOn);
  out.jump(out.stop(kTooMuchWork));
  out.bind(goesOn);
}

Scalar Expressions::scalar(const Expr& expr, const Domain& type) {
  if (isCondition(expr.op)) {
    const Address truth = out.compute(Kind::Move, CellMap::kZero);
    const Label done = out.label();
    branch(expr, false, done);
    out.move(truth, out.constant(1));
    out.bind(done);
    return {truth, 0, 1};
  }
  switch (expr.op) {
    case Op::Constant:
      if (expr.value == kNull && (type.optional || CellMap::isNode(type)))
        return {out.constant(map.cellOf(type, kNull)), 0, 0, true};
      return constant(map.cellOf(type, expr.value));
    case Op::Conditional: return conditional(expr, type);
    case Op::Let: bindLet(expr); return scalar(expr.operands[1], type);
    case Op::Fit: {
      // A Fit that keeps the least integer from passing for null takes it as a number.
      const bool mayBeNull = expr.type->low != kNull + 1 && typeOf(expr.operands[0]).optional;
      return checked(scalar(expr.operands[0], expr.type->orNull(mayBeNull)), *expr.type);
    }
    case Op::Fresh: {
      const Address pid = out.registers();
      out.call(Runtime::addPid, {.a = pid, .b = self}, out.stop(kNeedsNodes));
      return inCell(pid, Domain::pid());
    }
    case Op::Fail: out.jump(error()); return constant(map.cellOf(type, 0));
    case Op::Count: return countTokens(expr.index(), expr.operands);
    case Op::Threads:
    case Op::CountIn: return count(expr);
    case Op::Size: return size(expr);
    case Op::Enabled: asksAboutEdges = true; return {edges_.enabled + static_cast<Address>(expr.value), 0, 1};
    case Op::Deadlock: asksAboutEdges = true; return {edges_.deadlock, 0, 1};
    case Op::AssertionFails: asksAboutEdges = true; return {edges_.failsAssertion, 0, 1};
    default: break;
  }
  if (isArithmetic(expr.op)) return arithmetic(expr);
  if (expr.op == Op::Root || isTemporal(expr.op)) throw Obstacle(expr.at, "this has no meaning in a step");
  return inCell(load(locate(expr)), typeOf(expr));
}

void Expressions::bindLet(const Expr& let) {
  const Address cells = out.registers(map.sizeOf(*let.type));
  build(let.operands[0], *let.type, {cells});
  declare(let.index(), *let.type).cell = cells;
}

Scalar Expressions::conditional(const Expr& expr, const Domain& type) {
  const Label otherwise = out.label(), done = out.label();
  const Address result = out.registers();
  const Domain own = type.orNull(typeOf(expr).optional);
  branch(expr.operands[0], false, otherwise);
  const Scalar first = scalar(expr.operands[1], own);
  out.move(result, first.cell);
  out.jump(done);
  out.bind(otherwise);
  const Scalar second = scalar(expr.operands[2], own);
  out.move(result, second.cell);
  out.bind(done);
  return {result, std::min(first.low, second.low), std::max(first.high, second.high),
          first.mayBeNull || second.mayBeNull};
}

Scalar Expressions::combine(Op op, Scalar left, Scalar right) {
  const auto [values, mayFail] =
      resultOf(op, std::array{Interval{left.low, left.high}, Interval{right.low, right.high}});
  const Address result = operate(op, left, right, mayFail || values.isEmpty());
  return values.isEmpty() ? Scalar{result} : Scalar{result, values.low, values.high};
}

/// An operation that cannot overflow still needs a target, and gets one that counts as no risk.
Address Expressions::operate(Op op, Scalar left, Scalar right, bool mayFail) {
  const auto plain = [&](Kind kind) { return out.compute(kind, left.cell, right.cell); };
  const auto checked = [&](Kind kind) {
    return out.compute(kind, left.cell, right.cell, mayFail ? error() : out.stop(kTooMuchWork));
  };
  switch (op) {
    case Op::Add: return checked(Kind::Add);
    case Op::Subtract: return checked(Kind::Subtract);
    case Op::Multiply: return checked(Kind::Multiply);
    case Op::Min: return plain(Kind::Min);
    case Op::Max: return plain(Kind::Max);
    case Op::BitAnd: return plain(Kind::And);
    case Op::BitOr: return plain(Kind::Or);
    case Op::BitXor: {
      const Address either = plain(Kind::Or);
      return out.compute(Kind::AndNot, either, plain(Kind::And));
    }
    default: break;
  }
  const bool roundsDown = op == Op::Divide || op == Op::Modulo,
             isRest = op == Op::Modulo || op == Op::Remainder;
  if (roundsDown && right.low > 0) return plain(isRest ? Kind::Modulo : Kind::Divide);
  const Address result = out.registers();
  out.call(Runtime::divide,
           {.a = result, .b = left.cell, .c = right.cell, .base = !roundsDown, .step = isRest}, error());
  return result;
}

Scalar Expressions::arithmetic(const Expr& expr) {
  Scalar result = scalar(expr.operands[0], Domain{});
  switch (expr.op) {
    case Op::Negate: return combine(Op::Subtract, constant(0), result);
    case Op::PowerOfTwo: {
      const Interval power = resultOf(expr.op, std::array{Interval{result.low, result.high}}).values;
      return {out.compute(Kind::Bit, result.cell), power.low, power.high};
    }
    case Op::Abs: return combine(Op::Max, result, combine(Op::Subtract, constant(0), result));
    case Op::Successor:
    case Op::Predecessor:
      result = {result.cell, 0, expr.value - 1};
      return combine(Op::Modulo,
                     combine(Op::Add, result, constant(expr.op == Op::Successor ? 1 : expr.value - 1)),
                     constant(expr.value));
    default: break;
  }
  for (const Expr& operand : std::span(expr.operands).subspan(1))
    result = combine(expr.op, result, scalar(operand, Domain{}));
  return result;
}

Scalar Expressions::count(const Expr& expr) {
  if (expr.op == Op::Threads && !map.hasPids) return constant(1);
  const Address sum = out.compute(Kind::Move, CellMap::kZero);
  const Label done = out.label();
  const bool isBare = expr.op == Op::Threads;
  const Cursor cursor =
      isBare ? openRange({Op::EveryThread, kAnyProcess}, variables.size(), Domain::pid(), done, false)
             : openRange(expr.operands[0], expr.index(), *expr.type, done, false);
  if (!isBare) branchInLoop(expr.operands[1], false, cursor.next);
  out.add({Kind::Add, sum, sum, out.constant(1)}, out.stop(kTooMuchWork));
  out.jump(cursor.next);
  out.bind(done);
  return {sum, 0, Value{1} << 32};
}

void Expressions::branch(const Expr& condition, bool wanted, Label to) {
  const std::vector<Expr>& operands = condition.operands;
  const Label past = out.label();
  switch (condition.op) {
    case Op::Constant:
      if ((condition.value != 0) == wanted) out.jump(to);
      break;
    case Op::Not: return branch(operands[0], !wanted, to);
    case Op::Let: bindLet(condition); return branch(operands[1], wanted, to);
    case Op::And:
    case Op::Or:
    case Op::Implies: {
      const bool decisive = condition.op != Op::And;
      for (size_t index = 0; index + 1 < operands.size(); ++index)
        branch(operands[index], condition.op == Op::Or, decisive == wanted ? to : past);
      if (!operands.empty()) branch(operands.back(), wanted, to);
      break;
    }
    case Op::Forall:
    case Op::Exists:
    case Op::ForallIn:
    case Op::ExistsIn: return quantify(condition, wanted, to);
    case Op::Member: return member(condition, wanted, to);
    case Op::Alive:
      return out.jumpIf(wanted ? Kind::IfNotEqual : Kind::IfEqual,
                        header(scalar(operands[0], Domain::pid()).cell, CellMap::kLive), CellMap::kZero, to);
    case Op::At: {
      const auto hasLabel = [&](const ControlPoint& point) {
        return std::ranges::binary_search(point.labels, condition.index());
      };
      return standsAt(scalar(operands[0], Domain::pid()).cell, hasLabel, wanted, to);
    }
    case Op::Stuck: {
      const Label no = wanted ? past : to;
      branch({Op::Deadlock}, false, no);
      const Cursor thread = openNumbers(map.firstPid, CellMap::kLastNode, no);
      standsAt(
          thread.position, [](const ControlPoint& point) { return !point.isEnd; }, false, thread.next);
      if (wanted) out.jump(to);
      break;
    }
    default:
      if (isRelation(condition.op)) return relate(condition, wanted, to);
      if (isComparison(condition.op)) return compare(condition, wanted, to);
      out.jumpIf(wanted ? Kind::IfNotEqual : Kind::IfEqual, scalar(condition, Domain::boolean()).cell,
                 CellMap::kZero, to);
  }
  out.bind(past);
}

void Expressions::compare(const Expr& expr, bool wanted, Label to) {
  const Expr &first = expr.operands[0], &second = expr.operands[1];
  const bool ifEqual = wanted == (expr.op == Op::Equal);
  if (expr.type) {
    const Label different = ifEqual ? out.label() : to;
    const bool isNull = first.op == Op::Constant || second.op == Op::Constant;
    if (isNull) {
      out.jumpIf(Kind::IfNotEqual, load(locateAs(first.op == Op::Constant ? second : first, *expr.type)),
                 CellMap::kZero, different);
    } else {
      jumpIfDifferent(locateAs(first, *expr.type), *expr.type, second, different);
    }
    if (!ifEqual) return;
    out.jump(to);
    return out.bind(different);
  }
  Domain type = typeOf(first);
  if (!CellMap::isNode(type)) type = CellMap::isNode(typeOf(second)) ? typeOf(second) : Domain{};
  const Address left = scalar(first, type).cell, right = scalar(second, type).cell;
  if (isEquality(expr.op)) return out.jumpIf(ifEqual ? Kind::IfEqual : Kind::IfNotEqual, left, right, to);
  const bool isStrict = (expr.op == Op::Less || expr.op == Op::Greater) == wanted;
  const bool inOrder = (expr.op == Op::Less || expr.op == Op::LessEqual) == wanted;
  out.jumpIf(isStrict ? Kind::IfLess : Kind::IfLessEqual, inOrder ? left : right, inOrder ? right : left, to);
}

void Expressions::relate(const Expr& expr, bool wanted, Label to) {
  if (!map.keepsDescent()) throw Obstacle(expr.at, "this relation is not kept");
  const Address first = scalar(expr.operands[0], Domain::pid()).cell,
                second = scalar(expr.operands[1], Domain::pid()).cell;
  const Label past = out.label(), no = wanted ? past : to;
  if (expr.op == Op::Parent) {
    out.jumpIf(Kind::IfNotEqual, header(second, CellMap::kAbove), first, no);
    out.jumpIf(Kind::IfEqual, header(second, CellMap::kIsChild), CellMap::kZero, no);
  } else if (expr.op == Op::Ancestor) {
    out.call(Runtime::isAncestor, {.b = first, .c = second}, no);
  } else {
    out.jumpIf(Kind::IfNotEqual, header(first, CellMap::kFamily), header(second, CellMap::kFamily), no);
    const Address gap =
        out.compute(Kind::Subtract, header(second, CellMap::kNumber), header(first, CellMap::kNumber), no);
    out.jumpIf(expr.op == Op::PrevSibling ? Kind::IfNotEqual : Kind::IfLess, gap, out.constant(1), no);
  }
  if (wanted) out.jump(to);
  out.bind(past);
}

/// `test` is asked while compiling, and its answers become a mask with a bit for each control point.
void Expressions::standsAt(Address node, FunctionRef<bool(const ControlPoint&)> test, bool wanted, Label to) {
  const std::vector<ControlPoint>& points = map.net.points;
  const Address point = header(node, CellMap::kPoint);
  std::vector<uint64_t> words(points.size() / 64 + 1);
  for (size_t index = 0; index < points.size(); ++index)
    words[(index + 1) / 64] |= uint64_t{test(points[index])} << (index + 1) % 64;
  const Address word = out.registers();
  if (words.size() > 1) {
    const Address table = out.registers(static_cast<Address>(words.size()));
    for (size_t index = 0; index < words.size(); ++index)
      out.move(table + static_cast<Address>(index), out.constant(static_cast<Value>(words[index])));
    out.add({Kind::Load, word, out.compute(Kind::Word, point), 0, table});
  }
  out.jumpIf(wanted ? Kind::IfBit : Kind::IfNoBit,
             words.size() > 1 ? word : out.constant(static_cast<Value>(words[0])), point, to);
}

/// Two nested quantifiers end soon enough, or count their own rounds.
void Expressions::branchInLoop(const Expr& body, bool wanted, Label to) {
  if (++quantifiers_ > 2) countRound();
  branch(body, wanted, to);
  --quantifiers_;
}

/// The first value that decides ends the loop. An error in the body gives the state to the interpreter, which
/// knows whether another value would have decided.
void Expressions::quantify(const Expr& expr, bool wanted, Label to) {
  const bool decisive = expr.op == Op::Exists || expr.op == Op::ExistsIn;
  const Label past = out.label();
  Label next = decisive == wanted ? past : to;
  if (expr.op == Op::Forall || expr.op == Op::Exists) {
    openTokens(expr.index(), std::span(expr.operands).first(expr.operands.size() - 1), next);
  } else {
    next = openRange(expr.operands[0], expr.index(), *expr.type, next, false).next;
  }
  branchInLoop(expr.operands.back(), !decisive, next);
  if (decisive == wanted) out.jump(to);
  out.bind(past);
}

}  // namespace pidmc::machine
