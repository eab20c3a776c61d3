// Every part of a state gets an address that is a constant, or a constant plus indices times strides, so code
// needs no pointers and no allocation. The globals come first. What exists once for each node follows in
// stretches, so that decoding has to clear only the nodes that the last state had.
#include "machine/cell_map.hpp"

#include <algorithm>
#include <utility>

#include "machine/cell_states.hpp"

namespace pidmc::machine {
namespace {

/// With the coder's tables that is 1.5 MiB, which is what a run keeps in reserve for each thread.
constexpr uint64_t kMostCells = uint64_t{1} << 16;
/// A set of larger numbers is mostly empty, and shorter as a list.
constexpr Value kLargestInMask = 255;
/// Keeps an address that is reckoned from key 0, or from index 0, within 32 bits.
constexpr Value kFarthestIndex = 4096;

Address withinCells(uint64_t cells) {
  if (cells > kMostCells) throw Obstacle({}, "the state is too large");
  return static_cast<Address>(cells);
}

bool startsAsZero(const Domain& type) {
  if (type.optional) return type.isComposite() || CellMap::isNode(type);
  if (type.kind == Domain::Kind::Record) return std::ranges::all_of(type.shape->parts, startsAsZero);
  if (type.kind == Domain::Kind::Array) return startsAsZero(type.element());
  return !CellMap::isNode(type) && (!type.isFinite() || type.low == 0);
}

}  // namespace

Room smallestRoom(const Net& net, const KeyPlan& plan) {
  Value values = 1;
  for (const Domain& type : net.symmetric) values += type.high + 1;
  Room room;
  while (room.nodes <= values) room.nodes *= 2;
  if (room.nodes > plan.mostNodes) throw Obstacle({}, "the state is too large");
  return room;
}

CellMap::CellMap(const Net& model, const KeyPlan& keys, Reduction folding, Relations kept, Room space)
    : net(model),
      plan(keys),
      reduction(folding),
      relations(kept),
      room(space),
      hasPids(usesPids(model)),
      end(kLastNode + 1) {
  for (const Domain& type : net.symmetric) {
    firstOfSymmetric.push_back(firstPid);
    firstPid += type.high + 1;
  }
  variables.resize(net.variables.size());
  for (size_t index = 0; index < variables.size(); ++index) {
    const SharedVariable& variable = net.variables[index];
    requireCells(variable.domain, variable.at, !variable.domain.optional);
    if (!variable.domain.isMap() || variable.domain.optional)
      variables[index] = claim(sizeOf(variable.domain));
  }
  places.resize(net.places.size());
  const auto pidKeys = [&](size_t place) {
    return std::ranges::count_if(plan.places[place].keys,
                                 [&](uint32_t key) { return net.places[place].columns[key].isPid(); });
  };
  Address inBlock = keepsDescent() ? kHeaderCells : kAbove;
  for (size_t place = 0; place < places.size(); ++place) {
    if (pidKeys(place) == 0) places[place].address += claim(addPlace(place));
  }
  globalEnd = end;

  for (size_t index = 0; index < variables.size(); ++index) {
    const Domain& type = net.variables[index].domain;
    if (type.isMap() && !type.optional) variables[index] = addStretch(sizeOf(type.element()));
  }
  for (size_t place = 0; place < places.size(); ++place) {
    if (pidKeys(place) > 1) places[place].address += addStretch(addPlace(place));
  }
  blocks = end;
  for (size_t place = 0; place < places.size(); ++place) {
    if (pidKeys(place) != 1) continue;
    const Address cells = addPlace(place);
    places[place].address += blocks + inBlock;
    inBlock = withinCells(inBlock + cells);
  }
  blockSize = inBlock;
  for (const Process& process : net.processes) {
    Address next = inBlock;
    std::vector<Address>& own = locals.emplace_back();
    for (const Local& local : process.locals) {
      requireCells(local.domain, process.at, false);
      own.push_back(blocks + next);
      next = withinCells(next + sizeOf(local.domain));
    }
    blockSize = std::max(blockSize, next);
  }
  addStretch(blockSize);
  for (size_t place = 0; place < places.size(); ++place) {
    for (const uint32_t key : plan.places[place].keys) {
      if (pidKeys(place) == 1 && net.places[place].columns[key].isPid())
        places[place].strides[key] = blockSize;
    }
  }
  addUsualEntries();
}

Address CellMap::claim(uint64_t cells) { return std::exchange(end, withinCells(end + cells)); }

Address CellMap::addStretch(Address width) {
  stretches.push_back({claim(uint64_t{room.nodes} * width), width});
  return stretches.back().address;
}

/// Returns its cells; for a table with a pid among its keys, those for each value of the first.
Address CellMap::addPlace(size_t index) {
  const std::vector<Domain>& columns = net.places[index].columns;
  const std::vector<uint32_t>& keys = plan.places[index].keys;
  Place& place = places[index];
  place.isTable = plan.places[index].isTable;
  place.hasData = keys.size() < columns.size();
  place.strides.resize(columns.size());
  place.width = place.isTable;
  for (uint32_t column = 0; column < columns.size(); ++column) {
    requireCells(columns[column], net.places[index].at, false);
    place.offsets.push_back(place.width);
    if (std::ranges::count(keys, column) == 0)
      place.width = withinCells(place.width + sizeOf(columns[column]));
  }
  if (!place.isTable) return withinCells(1 + uint64_t{room.rows} * ++place.width);
  const auto owner = std::ranges::find_if(keys, [&](uint32_t key) { return columns[key].isPid(); });
  Address cells = place.width;
  for (const uint32_t key : keys) {
    if (owner != keys.end() && key == *owner) continue;
    const Domain& column = columns[key];
    const auto [low, high] = column.isPid() ? std::pair<Value, Value>(0, room.nodes - 1) : bounds(column);
    if (column.optional || column.isComposite() || low < -kFarthestIndex || low > kFarthestIndex ||
        high < low)
      throw Obstacle(net.places[index].at, "a column of this place cannot be a key");
    place.strides[key] = cells;
    place.address -= static_cast<Address>(low) * cells;
    cells =
        withinCells(saturatedProduct(cells, static_cast<uint64_t>(high) - static_cast<uint64_t>(low) + 1));
  }
  if (owner != keys.end()) place.strides[*owner] = cells;
  return cells;
}

/// A new pid must find its entries in place, since making one writes only its header. So the blank cells hold
/// the value that each `[pid]` array starts with.
void CellMap::addUsualEntries() {
  blank.resize(end);
  if (std::ranges::none_of(net.variables,
                           [](const SharedVariable& variable) { return variable.domain.traits().hasMaps; }))
    return;
  const State initial = State::initial(net);
  for (size_t index = 0; index < variables.size(); ++index) {
    const Domain& type = net.variables[index].domain;
    if (!type.isMap() || type.optional) continue;
    const Address width = sizeOf(type.element());
    Value* const first = &blank[variables[index]];
    if (!writeUsualEntry(*this, initial, type.element(), initial.pool->item(initial.cells[index], 0), first))
      throw Obstacle(net.variables[index].at,
                     "the entries of this array start with pids, or with elements, in them");
    for (uint32_t node = 1; node < room.nodes; ++node) std::copy_n(first, width, first + node * width);
  }
  blankIsZero = std::ranges::count(blank, 0) == end;
}

/// Throws Obstacle for a type that has no flat form.
void CellMap::requireCells(const Domain& type, Position at, bool mayBeUsual) const {
  if (!type.isComposite()) return;
  if (type.isMap() && !mayBeUsual && !startsAsZero(type.element()))
    throw Obstacle(
        at, "a '[pid]' array that is no shared variable of its own has entries that do not start as zero");
  if (type.kind == Domain::Kind::Array) {
    const Domain& index = type.index();
    if (index.isComposite() || index.optional ||
        (!index.isPid() && (index.low > kFarthestIndex || index.low < -kFarthestIndex)))
      throw Obstacle(at,
                     "an array is indexed by something other than pids, symmetric values or small numbers");
    return requireCells(type.element(), at, mayBeUsual && type.isMap() && !type.element().optional);
  }
  for (const Domain& part : type.shape->parts) requireCells(part, at, false);
}

uint32_t CellMap::maskBits(const Domain& set) const {
  const Domain& element = set.element();
  if (element.kind == Domain::Kind::Unknown) return element.optional ? 0 : 1;
  if (element.isComposite() || element.optional) return 0;
  const auto [low, high] = bounds(element);
  return isNode(element) || (low >= 0 && high <= kLargestInMask)
             ? static_cast<uint32_t>(std::max(low, high)) + 1
             : 0;
}

Address CellMap::sizeOf(const Domain& type) const {
  if (!type.isComposite()) return 1;
  if (type.kind == Domain::Kind::Record) return type.optional + offsetOf(type, type.shape->parts.size());
  const uint64_t element = sizeOf(type.element());
  if (type.kind == Domain::Kind::Array)
    return withinCells(type.optional + element * (type.isMap() ? room.nodes : type.shape->length));
  if (type.kind == Domain::Kind::Queue) return withinCells(type.optional + 1 + element * type.shape->length);
  const uint32_t bits = maskBits(type);
  return withinCells(type.optional + (bits != 0 ? (bits + 63) / 64 : 1 + element * room.rows));
}

Address CellMap::offsetOf(const Domain& record, size_t field) const {
  uint64_t offset = 0;
  for (size_t earlier = 0; earlier < field; ++earlier) offset += sizeOf(record.shape->parts[earlier]);
  return withinCells(offset);
}

std::pair<Value, Value> CellMap::bounds(const Domain& type) const {
  if (type.isPid()) return {firstPid, room.nodes - 1};
  const Value shift = type.kind == Domain::Kind::Symmetric ? firstOfSymmetric[type.enumeration] : 0;
  return {type.low + shift, type.high + shift};
}

Value CellMap::cellOf(const Domain& type, Value constant) const {
  if (!isNode(type)) return constant;
  return constant == kNull || type.isPid() ? 0 : constant + firstOfSymmetric[type.enumeration];
}

}  // namespace pidmc::machine
