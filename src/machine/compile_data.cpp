// Expressions: variables and their parts, and values of several cells. A stored value is used where it
// stands, and any other is built in registers. Within one form, equal values have equal cells, so copying and
// comparing need no types; a value is converted only where two forms meet.
#include <algorithm>

#include "machine/expressions.hpp"
#include "machine/runtime.hpp"

namespace pidmc::machine {
namespace {

/// Up to this many cells, an operation for each is quicker than a helper.
constexpr Address kMostUnrolled = 4;

bool isStored(Op op) {
  return op == Op::Shared || op == Op::Local || op == Op::Variable || op == Op::Field || op == Op::Index ||
         op == Op::Front;
}

}  // namespace

Address Expressions::load(Location location) {
  if (location.shift == CellMap::kZero) return location.base;
  const Address result = out.registers();
  out.add({Kind::Load, result, location.shift, 0, location.base});
  return result;
}

void Expressions::write(Location location, Address value, bool withTrail) {
  if (withTrail)
    return out.add({Kind::Store, 0, location.shift, value, location.base}, out.stop(kTooMuchWork));
  if (location.shift == CellMap::kZero) return out.move(location.base, value);
  out.add({Kind::Put, 0, location.shift, value, location.base});
}

Location Expressions::indexed(Location location, Address index, Address stride) {
  if (const auto known = out.constantIn(index)) return location + static_cast<Address>(*known * stride);
  // A cell of the state could change while the location is in use.
  if (stride == 1 && location.shift == CellMap::kZero && index < 0) return {location.base, index};
  const Address shift = out.registers();
  out.add({Kind::Scale, shift, index, location.shift, 0, stride});
  return {location.base, shift};
}

Address Expressions::addressOf(Location location) {
  if (location.shift == CellMap::kZero) return out.constant(location.base);
  const Address address = out.registers();
  out.add({Kind::Scale, address, location.shift, out.constant(location.base), 0, 1});
  return address;
}

void Expressions::copy(Location to, Location from, Address cells, bool withTrail) {
  if (cells > kMostUnrolled)
    return out.call(Runtime::copy,
                    {.a = addressOf(to), .b = addressOf(from), .base = withTrail, .step = cells});
  for (Address cell = 0; cell < cells; ++cell) {
    if (!withTrail && to.shift == CellMap::kZero) {
      out.add({Kind::Load, to.base + cell, from.shift, 0, from.base + cell});
    } else {
      write(to + cell, load(from + cell), withTrail);
    }
  }
}

void Expressions::clear(Location location, Address cells, bool withTrail) {
  if (cells > kMostUnrolled)
    return out.call(Runtime::fill,
                    {.a = addressOf(location), .b = CellMap::kZero, .base = withTrail, .step = cells});
  for (Address cell = 0; cell < cells; ++cell) write(location + cell, CellMap::kZero, withTrail);
}

void Expressions::jumpIfDifferent(Location left, Location right, Address cells, Label to) {
  if (cells > kMostUnrolled)
    return out.call(Runtime::areEqual, {.b = addressOf(left), .c = addressOf(right), .step = cells}, to);
  for (Address cell = 0; cell < cells; ++cell)
    out.jumpIf(Kind::IfNotEqual, load(left + cell), load(right + cell), to);
}

void Expressions::jumpIfDifferent(Location cells, const Domain& type, const Expr& value, Label to) {
  if (!type.isComposite()) return out.jumpIf(Kind::IfNotEqual, load(cells), scalar(value, type).cell, to);
  // Both have to be in one form, in which neither is out of bounds.
  const Domain both = commonType(type, typeOf(value)).value();
  if (!haveOneForm(both, type)) {
    const Location wider{out.registers(map.sizeOf(both))};
    convert(cells, type, wider, both);
    cells = wider;
  }
  jumpIfDifferent(cells, locateAs(value, both), map.sizeOf(both), to);
}

/// Of two types that have a common one: whether a value of both has the same cells in each.
bool Expressions::haveOneForm(const Domain& left, const Domain& right) const {
  if (!left.isComposite() || !right.isComposite())
    return !left.isComposite() && !right.isComposite() && CellMap::isNode(left) == CellMap::isNode(right);
  if (left.optional != right.optional || map.sizeOf(left) != map.sizeOf(right)) return false;
  if (left.kind == Domain::Kind::Record) return true;
  if (left.kind == Domain::Kind::Set && (map.maskBits(left) != 0 || map.maskBits(right) != 0))
    return map.maskBits(left) != 0 && map.maskBits(right) != 0;
  return haveOneForm(left.element(), right.element());
}

/// A `[pid]` array that is built or converted starts from zeros, which is right only if the blank entries are
/// zero too.
void Expressions::requireWholeMaps(const Domain& type, Position at) const {
  if (type.traits().hasMaps && !map.blankIsZero)
    throw Obstacle(at, "a whole '[pid]' array is used, and the entries of one do not start as zero");
}

Location Expressions::locatePart(const Expr& expr) {
  const Domain& type = *expr.type;
  const Location whole = locate(expr.operands[0]);
  if (expr.op == Op::Field) return whole + map.offsetOf(type, expr.index());
  if (expr.op == Op::Front) {
    out.jumpIf(Kind::IfEqual, load(whole), CellMap::kZero, error());
    return whole + 1;
  }
  const Address width = map.sizeOf(type.element());
  if (type.kind == Domain::Kind::Queue)
    return indexed(whole + 1, scalar(expr.operands[1], Domain{}).cell, width);
  const Scalar index = scalar(expr.operands[1], type.index());
  const Value first = type.isMap() ? 0 : map.bounds(type.index()).first;
  const auto known = out.constantIn(index.cell);
  if (known && (*known < first || *known > map.bounds(type.index()).second))
    return whole;  // Its check has failed.
  return indexed(whole + -static_cast<Address>(first) * width, index.cell, width);
}

Location Expressions::locate(const Expr& expr) {
  switch (expr.op) {
    case Op::Shared: return {map.variables[expr.index()]};
    case Op::Local: return locals[expr.index()];
    case Op::Variable: return {variables[expr.index()].cell};
    case Op::Field:
    case Op::Index:
    case Op::Front: return locatePart(expr);
    default: break;
  }
  const Domain type = typeOf(expr);
  if (expr.op == Op::Fit && type.isComposite()) {
    const Domain source = typeOf(expr.operands[0]);
    if (source.isComposite() && source.optional && !type.optional &&
        haveOneForm(source.withoutNull(), type) && includes(type, source.withoutNull())) {
      const Location whole = locate(expr.operands[0]);
      out.jumpIf(Kind::IfEqual, load(whole), CellMap::kZero, error());
      return whole + 1;
    }
  }
  const Location result{out.registers(map.sizeOf(type))};
  build(expr, type, result);
  return result;
}

Location Expressions::locateAs(const Expr& expr, const Domain& type) {
  requireWholeMaps(type, expr.at);
  const Domain own = typeOf(expr);
  if (isStored(expr.op) && haveOneForm(own, type) && includes(type, own)) return locate(expr);
  const Location result{out.registers(map.sizeOf(type))};
  build(expr, type, result);
  return result;
}

void Expressions::build(const Expr& expr, const Domain& type, Location into) {
  if (expr.op == Op::LocalOf) return buildLocalOf(expr, type, into);
  if (!type.isComposite())
    return write(into, checked(scalar(expr, type.orNull(typeOf(expr).optional && type.optional)), type).cell,
                 false);
  requireWholeMaps(type, expr.at);
  const Domain own = typeOf(expr);
  if (expr.op == Op::Constant) {
    if (type.optional) return clear(into, map.sizeOf(type), false);
    return out.jump(error());
  }
  if (expr.op == Op::Let) {
    bindLet(expr);
    return build(expr.operands[1], type, into);
  }
  if (expr.op == Op::Conditional) {
    const Label otherwise = out.label(), done = out.label();
    branch(expr.operands[0], false, otherwise);
    build(expr.operands[1], type, into);
    out.jump(done);
    out.bind(otherwise);
    build(expr.operands[2], type, into);
    return out.bind(done);
  }
  if (expr.op == Op::Fit && haveOneForm(own, type) && includes(type, own))
    return build(expr.operands[0], own, into);
  if (isStored(expr.op) || expr.op == Op::Fit) return convert(locate(expr), own, into, type);
  if (type.optional) write(into, out.constant(1), false);
  if (type.kind == Domain::Kind::Set) return buildSet(expr, type.withoutNull(), into + type.optional);
  buildLiteral(expr, type.withoutNull(), into + type.optional);
}

void Expressions::buildLiteral(const Expr& expr, const Domain& type, Location into) {
  if (type.kind == Domain::Kind::Record) {
    for (size_t field = 0; field < expr.operands.size(); ++field)
      build(expr.operands[field], type.shape->parts[field], into + map.offsetOf(type, field));
    return;
  }
  if (type.kind == Domain::Kind::Queue) return clear(into, map.sizeOf(type), false);
  const Address width = map.sizeOf(type.element());
  build(expr.operands[0], type.element(), into);
  if (type.isMap()) {
    const Location zeros{out.registers(width)};
    clear(zeros, width, false);
    jumpIfDifferent(into, zeros, width,
                    out.stop(Obstacle(expr.at, "the entries of a new '[pid]' array are not zero")));
  }
  // Each entry is a copy of the one before it.
  out.call(Runtime::copy,
           {.a = addressOf(into + width), .b = addressOf(into), .step = map.sizeOf(type) - width});
}

void Expressions::buildLocalOf(const Expr& expr, const Domain& type, Location into) {
  const Address thread = scalar(expr.operands[0], Domain::pid()).cell;
  const Label done = out.label();
  for (uint32_t process = 0; process < map.net.processes.size(); ++process) {
    const Expr& local = expr.operands[1 + process];
    if (local.value < 0) continue;
    const Label other = out.label();
    standsAt(
        thread, [&](const ControlPoint& point) { return point.process == process; }, false, other);
    convert(indexed({map.locals[process][local.index()]}, thread, map.blockSize),
            map.net.processes[process].locals[local.index()].domain, into, type);
    out.jump(done);
    out.bind(other);
  }
  if (hasStart(*expr.type)) {
    build(startOf(*expr.type, expr.at), type, into);
  } else {
    out.jump(error());
  }
  out.bind(done);
}

void Expressions::convert(Location from, const Domain& source, Location into, const Domain& type) {
  if (source.kind == Domain::Kind::Unknown) return build(Expr::constant(kNull), type, into);
  if (!type.isComposite()) return write(into, checked(inCell(load(from), source), type).cell, false);
  if (haveOneForm(source, type) && includes(type, source)) return copy(into, from, map.sizeOf(type), false);
  clear(into, map.sizeOf(type), false);
  if (!source.optional && !type.optional) return convertParts(from, source, into, type);
  const Label done = out.label();
  if (source.optional) out.jumpIf(Kind::IfEqual, load(from), CellMap::kZero, type.optional ? done : error());
  if (type.optional) write(into, out.constant(1), false);
  convert(from + source.optional, source.withoutNull(), into + type.optional, type.withoutNull());
  out.bind(done);
}

/// Of a set, a queue or an array, into cells that are blank.
void Expressions::convertParts(Location from, const Domain& source, Location into, const Domain& type) {
  const Label done = out.label();
  if (type.kind == Domain::Kind::Set) {
    Location element{};
    const Cursor cursor = openSet(from, source, done, element);
    changeElement(into, type, element, source.element(), true, false);
    out.jump(cursor.next);
    return out.bind(done);
  }
  const bool isQueue = type.kind == Domain::Kind::Queue;
  const Address width = map.sizeOf(type.element()), sourceWidth = map.sizeOf(source.element());
  const Address size = isQueue ? load(from) : out.constant(map.sizeOf(type) / width);
  if (isQueue) {
    out.jumpIf(Kind::IfLess, out.constant(static_cast<Value>(type.shape->length)), size, error());
    write(into, size, false);
  }
  const Cursor cursor = openNumbers(1, size, done);
  convert(indexed(from + (isQueue - sourceWidth), cursor.position, sourceWidth), source.element(),
          indexed(into + (isQueue - width), cursor.position, width), type.element());
  out.jump(cursor.next);
  out.bind(done);
}

void Expressions::assign(Location target, const Domain& type, const Expr& value) {
  if (!type.isComposite()) return write(target, scalar(value, type).cell, true);
  copy(target, locateAs(value, type), map.sizeOf(type), true);
}

/// The value is evaluated before the target is located, as in the interpreter.
void Expressions::assign(const Expr& target, const Expr& value) {
  const Domain type = typeOf(target);
  const Expr& change = value.op == Op::Fit ? value.operands[0] : value;
  // A list is too long to copy for one element.
  if ((change.op == Op::Union || change.op == Op::Difference) && change.operands[0] == target &&
      map.maskBits(type) == 0 && change.operands[1].op == Op::Literal &&
      change.operands[1].operands.size() == 1)
    return changeSet(locate(target), type, change.operands[1], change.op == Op::Union, true);
  if (!type.isComposite()) {
    const Address cell = scalar(value, type).cell;
    return write(locate(target), cell, true);
  }
  const Location source = locateAs(value, type);
  copy(locate(target), source, map.sizeOf(type), true);
}

}  // namespace pidmc::machine
