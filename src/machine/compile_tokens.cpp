// Expressions: looking for tokens in a place, and moving them. In a table, the known keys of a pattern give
// an address and only the others need loops. In a bag, a token of known scalars is found by bisection, and
// any other by a scan. Either finds each matching token once, so the plan changes the time and not the edges.
#include <algorithm>

#include "machine/cell_states.hpp"
#include "machine/expressions.hpp"
#include "machine/runtime.hpp"

namespace pidmc::machine {

/// A key outside its column's type matches no token, and is no error. The last unknown key is a Scan, which
/// passes over the empty slots.
Expressions::Token Expressions::openSlots(size_t index, const std::vector<Column>& pattern, Label& next) {
  const CellMap::Place& place = map.places[index];
  const std::vector<Domain>& types = map.net.places[index].columns;
  Token token{{place.address}, std::vector<Location>(types.size())};
  std::vector<size_t> open;
  for (size_t column = 0; column < types.size(); ++column) {
    if (place.strides[column] == 0) continue;
    if (!pattern[column].isKnown) {
      open.push_back(column);
      continue;
    }
    const Domain& type = types[column];
    const Scalar key = scalar(*pattern[column].value, type.orNull(typeOf(*pattern[column].value).optional));
    const Scalar inside = within(key, type, [&] { return next; });
    token.columns[column] = {key.cell};
    if (key.low <= inside.high && key.high >= inside.low)
      token.count = indexed(token.count, key.cell, place.strides[column]);
  }
  for (const size_t column : open) {
    const auto [first, last] = map.bounds(types[column]);
    const Address end =
        types[column].isPid() ? out.compute(Kind::Move, CellMap::kLastNode) : out.constant(last);
    Cursor cursor{};
    if (column == open.back()) {
      cursor.position = out.compute(Kind::Move, out.constant(first - 1));
      cursor.next = out.here();
      out.add({Kind::Scan, cursor.position, end, token.count.shift, token.count.base, place.strides[column]},
              next);
    } else {
      cursor = openNumbers(first, end, next);
    }
    next = cursor.next;
    token.columns[column] = {cursor.position};
    token.count = indexed(token.count, cursor.position, place.strides[column]);
  }
  if (open.empty()) out.jumpIf(Kind::IfEqual, load(token.count), CellMap::kZero, next);
  for (size_t column = 0; column < types.size(); ++column) {
    if (place.strides[column] == 0) token.columns[column] = token.count + place.offsets[column];
  }
  for (const size_t column : open) {
    if (CellMap::isNode(types[column])) token.nodes.push_back(token.columns[column].base);
  }
  return token;
}

Expressions::Token Expressions::openRows(size_t index, const std::vector<Column>& pattern, Label& next) {
  const CellMap::Place& place = map.places[index];
  const std::vector<Domain>& types = map.net.places[index].columns;
  Location row{};
  if (isLookUp(index, pattern)) {
    const Location wanted{out.registers(place.width)};
    for (size_t column = 0; column < types.size(); ++column)
      write(wanted + place.offsets[column], scalar(*pattern[column].value, types[column]).cell, false);
    row = {0, out.registers()};
    out.call(Runtime::findRow,
             {.a = row.shift,
              .b = out.constant(place.address),
              .c = addressOf(wanted),
              .base = place.width - 1,
              .step = place.width},
             next);
  } else {
    const Cursor cursor = openNumbers(1, place.address, next);
    next = cursor.next;
    row = indexed({place.address + 1 - place.width}, cursor.position, place.width);
  }
  Token token{row + (place.width - 1)};
  for (const Address offset : place.offsets) token.columns.push_back(row + offset);
  return token;
}

bool Expressions::isLookUp(size_t place, const std::vector<Column>& pattern) const {
  return !map.places[place].isTable && std::ranges::all_of(pattern, &Column::isKnown) &&
         std::ranges::none_of(map.net.places[place].columns, &Domain::isComposite);
}

Expressions::Token Expressions::openTokens(size_t index, const std::vector<Column>& pattern, Label& next) {
  const CellMap::Place& place = map.places[index];
  const std::vector<Domain>& types = map.net.places[index].columns;
  Token token = place.isTable ? openSlots(index, pattern, next) : openRows(index, pattern, next);
  for (size_t column = 0; column < types.size() && !isLookUp(index, pattern); ++column) {
    const Column& wanted = pattern[column];
    if (wanted.variable && place.strides[column] != 0) {
      declare(*wanted.variable, types[column]).cell = token.columns[column].base;
    } else if (wanted.variable) {
      copy({declare(*wanted.variable, types[column]).cell}, token.columns[column], map.sizeOf(types[column]),
           false);
    } else if (wanted.value != nullptr && !(wanted.isKnown && place.strides[column] != 0)) {
      jumpIfDifferent(token.columns[column], types[column], *wanted.value, next);
    }
  }
  return token;
}

/// A column is looked at only if those before it match, so one that might fail cannot be a key.
Expressions::Token Expressions::openTokens(size_t place, std::span<const Expr> pattern, Label& next) {
  std::vector<Column> columns(map.net.places[place].columns.size());
  std::vector<Value> bound;
  bool mayHaveFailed = false;
  for (size_t column = 0; column < pattern.size(); ++column) {
    const Expr& wanted = pattern[column];
    if (wanted.op == Op::Bind) {
      columns[column].variable = wanted.index();
      declare(wanted.index(), map.net.places[place].columns[column]);
      bound.push_back(wanted.value);
    } else if (wanted.op != Op::Wildcard) {
      const bool waits = contains(wanted, [&](const Expr& part) {
        return part.op == Op::Variable && std::ranges::count(bound, part.value) != 0;
      });
      columns[column] = {&wanted, !waits && !mayHaveFailed};
      mayHaveFailed = mayHaveFailed || ((waits || map.places[place].strides[column] == 0) && isRisky(wanted));
    }
  }
  return openTokens(place, columns, next);
}

/// Compiles it on trial, so the answer is that of the very checks that the code would have.
bool Expressions::isRisky(const Expr& expr) {
  if (expr.operands.empty()) return false;
  const Assembler::Mark mark = out.mark();
  const Address used = out.usedRegisters();
  locate(expr);
  const bool risky = out.risks() != mark.risks;
  out.takeBack(mark);
  out.releaseRegisters(used);
  return risky;
}

Scalar Expressions::countTokens(size_t place, std::span<const Expr> pattern) {
  const Address sum = out.compute(Kind::Move, CellMap::kZero);
  const Label done = out.label();
  Label next = done;
  const Token token = openTokens(place, pattern, next);
  const bool isSmall = map.places[place].isTable && map.places[place].hasData;
  out.add({Kind::Add, sum, sum, load(token.count)}, isSmall ? out.stop(kTooMuchWork) : error());
  out.jump(next);
  out.bind(done);
  return {sum, 0, isSmall ? map.end : std::numeric_limits<Value>::max()};
}

void Expressions::removeToken(size_t index, const Token& token, Scalar weight, Label tooFew) {
  const CellMap::Place& place = map.places[index];
  if (!place.isTable) {
    const Address change = out.compute(Kind::Subtract, CellMap::kZero, weight.cell, out.stop(kTooMuchWork));
    const Location row = token.count + (1 - place.width);
    return out.call(Runtime::moveTokens,
                    {.a = change, .b = out.constant(place.address), .c = addressOf(row), .step = place.width},
                    tooFew);
  }
  const Address count = load(token.count);
  out.jumpIf(Kind::IfLess, count, weight.cell, tooFew);
  if (place.hasData) return clear(token.count, place.width, true);
  write(token.count, out.compute(Kind::Subtract, count, weight.cell, out.stop(kTooMuchWork)), true);
}

/// The rows of a bag move when one is added or removed, so the row is copied. Slots stay where they are.
Expressions::Token Expressions::held(size_t index, Token token) {
  const CellMap::Place& place = map.places[index];
  if (place.isTable) return token;
  const Location row{out.registers(place.width)};
  copy(row, token.count + (1 - place.width), place.width, false);
  token.count = row + (place.width - 1);
  for (size_t column = 0; column < token.columns.size(); ++column)
    token.columns[column] = row + place.offsets[column];
  return token;
}

void Expressions::addToken(size_t index, const std::vector<Expr>& arguments, Scalar weight) {
  const CellMap::Place& place = map.places[index];
  const std::vector<Domain>& types = map.net.places[index].columns;
  if (!place.isTable) {
    const Location row{out.registers(place.width)};
    for (size_t column = 0; column < types.size(); ++column)
      build(arguments[column], types[column], row + place.offsets[column]);
    return out.call(
        Runtime::moveTokens,
        {.a = weight.cell, .b = out.constant(place.address), .c = addressOf(row), .step = place.width},
        error());
  }
  Location slot{place.address};
  for (size_t column = 0; column < types.size(); ++column) {
    if (place.strides[column] == 0) continue;
    const Scalar key = scalar(arguments[column], types[column]), inside = checked(key, types[column]);
    if (key.low <= inside.high && key.high >= inside.low)
      slot = indexed(slot, key.cell, place.strides[column]);
  }
  if (!place.hasData) return write(slot, out.compute(Kind::Add, load(slot), weight.cell, error()), true);
  const std::vector<Location> data = dataOf(index, arguments);
  const Label crowded = out.stop(crowdedPlace(map.net, index));
  if (weight.high > 1) out.jumpIf(Kind::IfNotEqual, weight.cell, out.constant(1), crowded);
  out.jumpIf(Kind::IfNotEqual, load(slot), CellMap::kZero, crowded);
  write(slot, out.constant(1), true);
  setData(index, slot, data);
}

std::vector<Location> Expressions::dataOf(size_t place, const std::vector<Expr>& arguments) {
  const std::vector<Domain>& types = map.net.places[place].columns;
  std::vector<Location> data(types.size());
  for (size_t column = 0; column < types.size(); ++column) {
    if (map.places[place].strides[column] != 0) continue;
    data[column] = types[column].isComposite()
                       ? locateAs(arguments[column], types[column])
                       : Location{checked(scalar(arguments[column], types[column]), types[column]).cell};
  }
  return data;
}

void Expressions::setData(size_t index, Location slot, const std::vector<Location>& data) {
  const CellMap::Place& place = map.places[index];
  for (size_t column = 0; column < data.size(); ++column) {
    if (place.strides[column] == 0)
      copy(slot + place.offsets[column], data[column], map.sizeOf(map.net.places[index].columns[column]),
           true);
  }
}

void Expressions::emptyPlace(size_t index) {
  const CellMap::Place& place = map.places[index];
  if (!place.isTable)
    return clear({place.address}, 1 + static_cast<Address>(map.room.rows) * place.width, true);
  const Label done = out.label();
  Label next = done;
  clear(openTokens(index, std::span<const Expr>(), next).count, place.width, true);
  out.jump(next);
  out.bind(done);
}

}  // namespace pidmc::machine
