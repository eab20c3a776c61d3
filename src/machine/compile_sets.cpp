// Expressions: sets, and loops over ranges. A set is a mask or a sorted list, with zeros after its end, so
// equal sets have equal cells. A loop is opened and never closed: the code after it is its body, and ends by
// jumping to the cursor's `next`. So loops nest by being opened one after another, and a choice can resume
// one.
#include "machine/expressions.hpp"
#include "machine/runtime.hpp"

namespace pidmc::machine {
namespace {

/// A loop over a range counts its rounds if it has more than this. Nested ones of fewer end soon enough.
constexpr Value kUncountedRounds = 64;

}  // namespace

Expressions::Cursor Expressions::openNumbers(Value first, Address last, Label done) {
  const Cursor cursor{out.compute(Kind::Move, out.constant(first)), out.label()};
  const Label body = out.label();
  const auto known = out.constantIn(last);
  if (known) {
    out.jump(*known < first ? done : body);
  } else {
    out.jumpIf(Kind::IfLessEqual, cursor.position, last, body);
    out.jump(done);
  }
  out.bind(cursor.next);
  out.add({Kind::Next, cursor.position, last}, body);
  out.jump(done);
  out.bind(body);
  if (known && *known >= first &&
      static_cast<uint64_t>(*known) - static_cast<uint64_t>(first) > kUncountedRounds)
    countRound();
  return cursor;
}

Expressions::Cursor Expressions::openThreads(CellMap::Header cell, Address last, Label done) {
  const Cursor cursor{out.compute(Kind::Move, out.constant(map.firstPid - 1)), out.here()};
  out.add({Kind::Scan, cursor.position, last, CellMap::kZero, map.blocks + cell, map.blockSize}, done);
  return cursor;
}

Expressions::Cursor Expressions::openSet(Location set, const Domain& type, Label done, Location& element) {
  if (map.maskBits(type) == 0) {
    const Address width = map.sizeOf(type.element());
    const Cursor cursor = openNumbers(1, load(set), done);
    element = indexed(set + (1 - width), cursor.position, width);
    return cursor;
  }
  const Address words = addressOf(set), bit = out.compute(Kind::Move, out.constant(-1));
  const Cursor cursor{bit, out.here()};
  out.call(Runtime::nextBit, {.a = bit, .b = words, .step = map.sizeOf(type)}, done);
  element = {bit};
  return cursor;
}

/// If the body `isChanging` the state, the loop goes over the range as it was at the start.
Expressions::Cursor Expressions::openRange(const Expr& range, size_t variable, const Domain& type, Label done,
                                           bool isChanging) {
  if (range.op == Op::Heap) throw Obstacle(range.at, "this ranges over the heap");
  if (range.op == Op::EveryThread) {
    if (!map.hasPids) throw Obstacle(range.at, "this ranges over the threads of a model that has no pids");
    const Address last = isChanging ? out.compute(Kind::Move, CellMap::kLastNode) : CellMap::kLastNode;
    const Cursor cursor = openThreads(CellMap::kLive, last, done);
    if (range.value != kAnyProcess)
      standsAt(
          cursor.position, [&](const ControlPoint& point) { return point.process == range.value; }, false,
          cursor.next);
    declare(variable, type).cell = cursor.position;
    return cursor;
  }
  if (range.op == Op::Below) {
    const Cursor cursor = openNumbers(
        0, out.compute(Kind::Subtract, scalar(range.operands[0]).cell, out.constant(1), done), done);
    declare(variable, type).cell = cursor.position;
    return cursor;
  }
  if (range.op == Op::EveryValue) {
    if (type.isComposite() || type.optional)
      throw Obstacle(range.at, "this ranges over all the values of a composite or optional type");
    const Cursor cursor = openNumbers(map.bounds(type).first, out.constant(map.bounds(type).second), done);
    declare(variable, type).cell = cursor.position;
    return cursor;
  }
  const Domain setType = typeOf(range);
  Location set = locate(range), element{};
  if (isChanging) {
    const Location kept{out.registers(map.sizeOf(setType))};
    copy(kept, set, map.sizeOf(setType), false);
    set = kept;
  }
  const Cursor cursor = openSet(set, setType, done, element);
  if (map.maskBits(setType) != 0) {
    declare(variable, type).cell = element.base;
  } else {
    copy({declare(variable, type).cell}, element, map.sizeOf(type), false);
  }
  return cursor;
}

Location Expressions::wordOf(Location mask, const Domain& type, Address bit) {
  return map.sizeOf(type) == 1 ? mask : Location{mask.base, out.compute(Kind::Word, bit, mask.shift)};
}

/// Removing what the set's type does not have changes nothing.
void Expressions::changeElement(Location set, const Domain& type, Location element, const Domain& source,
                                bool adds, bool withTrail) {
  const Label done = out.label();
  if (map.maskBits(type) != 0) {
    const Address bit =
        within(inCell(load(element), source), type.element(), [&] { return adds ? error() : done; }).cell;
    const Location word = wordOf(set, type, bit);
    write(word, out.compute(adds ? Kind::Or : Kind::AndNot, load(word), out.compute(Kind::Bit, bit)),
          withTrail);
  } else {
    const Address width = map.sizeOf(type.element());
    const Location row{out.registers(width)};
    convert(element, source, row,
            adds || type.element().kind != Domain::Kind::Int ? type.element() : Domain{}.orNull());
    out.call(adds ? Runtime::addRow : Runtime::removeRow,
             {.b = addressOf(set), .c = addressOf(row), .base = withTrail, .step = width});
  }
  out.bind(done);
}

void Expressions::changeSet(Location set, const Domain& type, const Expr& change, bool adds, bool withTrail) {
  if (type.element().kind == Domain::Kind::Unknown) return;
  if (change.op == Op::Literal) {
    for (const Expr& element : change.operands) {
      if (type.element().isComposite()) {
        changeElement(set, type, locateAs(element, type.element()), type.element(), adds, withTrail);
        continue;
      }
      const Scalar value = scalar(element, type.element().orNull(typeOf(element).optional));
      const Domain source =
          CellMap::isNode(type.element()) ? type.element() : Domain::range(value.low, value.high);
      changeElement(set, type, {value.cell}, source.orNull(value.mayBeNull), adds, withTrail);
    }
    return;
  }
  const Domain own = typeOf(change);
  if (own.element().kind == Domain::Kind::Unknown && !own.element().optional) return;
  const Location other = locate(change);
  if (map.maskBits(type) != 0 && haveOneForm(own, type) && (!adds || includes(type, own))) {
    for (Address word = 0; word < map.sizeOf(type); ++word)
      write(set + word, out.compute(adds ? Kind::Or : Kind::AndNot, load(set + word), load(other + word)),
            withTrail);
    return;
  }
  const Label done = out.label();
  Location element{};
  const Cursor cursor = openSet(other, own, done, element);
  changeElement(set, type, element, own.element(), adds, withTrail);
  out.jump(cursor.next);
  out.bind(done);
}

void Expressions::buildSet(const Expr& expr, const Domain& type, Location into) {
  if (expr.op == Op::Literal) {
    clear(into, map.sizeOf(type), false);
    return changeSet(into, type, expr, true, false);
  }
  build(expr.operands[0], type, into);
  changeSet(into, type, expr.operands[1], expr.op != Op::Difference, false);
}

void Expressions::member(const Expr& expr, bool wanted, Label to) {
  const Domain &type = *expr.type, &element = type.element();
  const Label past = out.label(), no = wanted ? past : to;
  if (element.kind == Domain::Kind::Unknown) {
    if (element.optional || mayFail(expr)) throw Obstacle(expr.at, "a set that has no type");
    out.jump(no);
  } else if (map.maskBits(type) != 0) {
    const Scalar value = scalar(expr.operands[0], element);
    const Location mask = locate(expr.operands[1]);
    const Address bit = within(value, element, [&] { return no; }).cell;
    out.jumpIf(wanted ? Kind::IfBit : Kind::IfNoBit, load(wordOf(mask, type, bit)), bit, to);
  } else {
    const Address width = map.sizeOf(element);
    const Location row = element.isComposite() ? locateAs(expr.operands[0], element)
                                               : Location{scalar(expr.operands[0], element).cell};
    out.call(Runtime::findRow,
             {.a = out.registers(),
              .b = addressOf(locate(expr.operands[1])),
              .c = addressOf(row),
              .base = width,
              .step = width},
             no);
    if (wanted) out.jump(to);
  }
  out.bind(past);
}

Scalar Expressions::size(const Expr& expr) {
  const Location whole = locate(expr.operands[0]);
  const uint32_t bits = expr.type->kind == Domain::Kind::Set ? map.maskBits(*expr.type) : 0;
  if (bits == 0)
    return {
        load(whole), 0,
        expr.type->kind == Domain::Kind::Set ? map.room.rows : static_cast<Value>(expr.type->shape->length)};
  const Address result = out.registers();
  out.call(Runtime::countBits, {.a = result, .b = addressOf(whole), .step = map.sizeOf(*expr.type)});
  return {result, 0, bits};
}

}  // namespace pidmc::machine
