// One walk over the types of the model decides where each cell goes in a key. It carries the nodes that index
// the cells at hand, and their number decides between the globals, a label and a link. No field then holds
// the number of a node: renaming the nodes only permutes the labels and the ends of links, which is what the
// Forest undoes. The order of the walk and the limits below are part of the store format.
#include "machine/key_schema.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace pidmc::machine {
namespace {

/// A range of this many bits is taken at its word. Of a wider one, most values are rarely met.
constexpr int kWidestUnguessed = 8;
/// A link has no longer form for a number that does not fit its guess, so it gets this many bits more.
constexpr int kSpareBitsInLink = 8;
/// A link is sorted as one word, with its nodes.
constexpr uint32_t kMostDataBitsInLink = 40;

/// So many shared variables that hold a node get a bit in every label, which is quicker than a link. More
/// would make all labels long, though each such bit is set in only one.
constexpr size_t kMostTargets = 4;

Field plainNumber(Address address, Value low, uint64_t limit) {
  return {
      .width = static_cast<uint8_t>(std::bit_width(limit)), .address = address, .low = low, .limit = limit};
}

uint64_t allOnes(unsigned bits) { return bits >= 64 ? ~uint64_t{0} : (uint64_t{1} << bits) - 1; }

}  // namespace

template <class Inside>
void KeySchema::addSequence(Field head, Setting setting, const Inside& inside) {
  if (setting.isGlobal) setting.fields = &varying.emplace_back().fields;
  if (setting.fields == nullptr) return;
  setting.isGlobal = setting.mayBeBlank = false;
  setting.dataOnly = true;
  const size_t index = setting.fields->size();
  addNumber(head, setting);
  inside(setting);
  (*setting.fields)[index].inner = static_cast<uint32_t>(setting.fields->size() - index - 1);
}

template <class Inside>
void KeySchema::addRelation(Relation::Kind kind, Address address, Address step, Setting setting,
                            const Inside& inside) {
  if (setting.dataOnly) return;
  if (setting.inItem)
    throw Obstacle(
        setting.at,
        "an element of a set, or a token, has a set or an array of pids or symmetric values in it");
  Relation relation{kind, address, step, std::move(setting.indices)};
  if (setting.atPoint != nullptr) relation.atPoint = *setting.atPoint;
  relation.at = setting.at;
  inside(Setting{.fields = &relation.fields, .inItem = true, .numbers = setting.numbers, .at = setting.at});
  for (const Relation::Index& index : relation.indices)
    relation.weakNodes |= uint32_t{index.weak} << std::min(relation.arity++, 31U);
  relation.arity += kind == Relation::Kind::Pointer || kind == Relation::Kind::Mask;
  for (const Field& field : relation.fields) {
    relation.arity += field.kind == Field::Kind::Node;
    relation.dataBits += field.width;
  }
  if (relation.arity > Relation::kMostNodes || relation.dataBits > kMostDataBitsInLink)
    throw Obstacle(
        setting.at,
        "one value here joins more than four pids or symmetric values, or has much data beside them");
  relations.push_back(std::move(relation));
}

/// An index that keys do not rename is unrolled. One that they do becomes the node of a label, or of a link.
template <class Inside>
void KeySchema::addEntries(const Domain& index, Address address, Address stride, bool weak, Setting setting,
                           const Inside& inside) {
  const auto [first, last] = map_.bounds(index);
  if (!isFolded(index)) {
    for (Value value = first; value <= last; ++value)
      inside(address + static_cast<Address>(value) * stride, setting);
    return;
  }
  if (setting.inItem)
    throw Obstacle(setting.at,
                   "an element of a set, or a token, has an array over pids or symmetric values in it");
  if (setting.dataOnly) return;
  setting.indices.push_back({first, index.isPid() ? 0 : last, stride, weak && index.isPid()});
  setting.isGlobal = false;
  setting.fields = setting.indices.size() == 1 ? &recordOf(index).fields : nullptr;
  inside(address, setting);
}

KeySchema::KeySchema(const CellMap& map)
    : foldsSymmetric(!keepsHierarchicalOrder(map.reduction)),
      kinds(map.net.symmetric.size() + 1),
      atPoint(map.net.points.size() + 1),
      map_(map) {
  const Net& net = map.net;
  const KeyPlan::Numbers* numbers = map.plan.numbers.data();
  for (size_t index = 0; index < net.variables.size(); ++index)
    add(net.variables[index].domain, map.variables[index],
        {.isGlobal = true, .numbers = numbers++, .at = net.variables[index].at});
  for (size_t index = 0; index < net.processes.size(); numbers += net.processes[index++].locals.size())
    addProcess(index, numbers);
  for (size_t place = 0; place < net.places.size(); numbers += net.places[place++].columns.size()) {
    const Setting setting{.isGlobal = true, .numbers = numbers, .at = net.places[place].at};
    if (map.places[place].isTable) {
      addSlots(place, 0, map.places[place].address, setting);
    } else {
      addBag(place, setting);
    }
  }
  for (std::vector<Record>* records : {&kinds, &atPoint, &varying}) {
    for (Record& record : *records) record.hasGuesses = std::ranges::any_of(record.fields, &Field::guessed);
  }
  fixed.hasGuesses = std::ranges::any_of(fixed.fields, &Field::guessed);
}

void KeySchema::addProcess(size_t index, const KeyPlan::Numbers* numbers) {
  const Net& net = map_.net;
  const Process& process = net.processes[index];
  for (size_t local = 0; local < process.locals.size(); ++local) {
    std::vector<uint8_t> kept(atPoint.size());
    for (size_t point = 0; point < net.points.size(); ++point)
      kept[point + 1] = net.points[point].process == index && net.keeps(net.points[point], local);
    if (std::ranges::count(kept, 1) == 0) continue;
    std::vector<Field> fields;
    add(process.locals[local].domain, map_.locals[index][local],
        {.indices = {{map_.firstPid, 0, map_.blockSize, false}},
         .fields = &fields,
         .numbers = numbers + local,
         .atPoint = &kept,
         .at = process.at});
    for (size_t point = 0; point < kept.size(); ++point) {
      if (kept[point] != 0)
        atPoint[point].fields.insert(atPoint[point].fields.end(), fields.begin(), fields.end());
    }
  }
}

Field KeySchema::countOf(size_t place, Address address) const {
  const bool isFlag = map_.places[place].isTable && map_.places[place].hasData;
  Field count = plainNumber(address, 0, allOnes(isFlag ? 1 : map_.plan.places[place].countBits));
  count.guessed = !isFlag;
  count.counts = true;
  return count;
}

void KeySchema::addColumns(size_t place, Address address, Setting setting) {
  const CellMap::Place& layout = map_.places[place];
  for (size_t column = 0; column < layout.strides.size(); ++column, ++setting.numbers) {
    if (layout.strides[column] == 0)
      add(map_.net.places[place].columns[column], address + layout.offsets[column], setting);
  }
}

void KeySchema::addSlots(size_t place, size_t column, Address address, Setting setting) {
  const CellMap::Place& layout = map_.places[place];
  if (column < layout.strides.size()) {
    const auto rest = [&](Address slot, const Setting& inner) { addSlots(place, column + 1, slot, inner); };
    if (layout.strides[column] == 0) return rest(address, setting);
    return addEntries(map_.net.places[place].columns[column], address, layout.strides[column], false, setting,
                      rest);
  }
  Field count = countOf(place, address);
  if (setting.indices.size() > 1) {
    return addRelation(Relation::Kind::Item, address, 0, setting, [&](const Setting& item) {
      // A link stands for at least one token.
      count.low = 1;
      count.limit /= 2;
      count.width = static_cast<uint8_t>(std::bit_width(count.limit));
      count.guessed = count.guessed && count.width != 0;
      addNumber(count, item);
      addColumns(place, address, item);
    });
  }
  setting.mayBeBlank = true;
  addNumber(count, setting);
  addColumns(place, address, setting);
}

void KeySchema::addBag(size_t place, Setting setting) {
  const CellMap::Place& layout = map_.places[place];
  const auto addRow = [&](const Setting& inner) {
    addColumns(place, layout.address + 1, inner);
    addNumber(countOf(place, layout.address + layout.width), inner);
  };
  if (std::ranges::any_of(map_.net.places[place].columns,
                          [&](const Domain& column) { return hasFolded(column); }))
    return addRelation(Relation::Kind::Rows, layout.address, layout.width, std::move(setting), addRow);
  addSequence({.kind = Field::Kind::Sequence,
               .address = layout.address,
               .step = layout.width,
               .limit = map_.room.rows},
              std::move(setting), addRow);
}

void KeySchema::addNumber(Field field, const Setting& setting) {
  if (setting.indices.size() > 1)
    return addRelation(Relation::Kind::Item, field.address, 0, setting,
                       [&](const Setting& item) { addNumber(field, item); });
  if (setting.inItem && field.guessed) {
    field.width = static_cast<uint8_t>(std::min(64, field.width + (field.counts ? 2 : kSpareBitsInLink)));
    field.limit = allOnes(field.width);
    if (!field.counts) field.low -= static_cast<Value>(field.limit / 4);
  }
  if (!setting.indices.empty()) field.stride = setting.indices[0].stride;
  std::vector<Field>* const fields = setting.isGlobal ? &fixed.fields : setting.fields;
  if (fields != nullptr) fields->push_back(field);
}

void KeySchema::addScalar(const Domain& type, Address address, const Setting& setting) {
  if (isFolded(type)) {
    if (setting.inItem) return setting.fields->push_back({.kind = Field::Kind::Node, .address = address});
    if (setting.isGlobal && ++targets_ <= kMostTargets)
      return recordOf(type).fields.push_back({.kind = Field::Kind::Target, .width = 1, .address = address});
    if (setting.indices.size() == 1 && !setting.dataOnly && type.optional)
      addNumber({.kind = Field::Kind::Presence, .width = 1, .address = address}, setting);
    return addRelation(Relation::Kind::Pointer, address, 0, setting, [](const Setting& /*item*/) {});
  }
  auto [low, high] = map_.bounds(type);
  const bool nullable = type.optional && !CellMap::isNode(type);
  if (setting.mayBeBlank || (type.optional && !nullable)) {
    low = std::min<Value>(low, 0);
    high = std::max<Value>(high, 0);
  }
  const uint64_t span = static_cast<uint64_t>(high) - static_cast<uint64_t>(low);
  const KeyPlan::Numbers guess = *setting.numbers;
  const bool guessed = type.kind == Domain::Kind::Int &&
                       static_cast<int>(std::bit_width(span)) > std::max<int>(kWidestUnguessed, guess.bits);
  Field field = guessed ? plainNumber(address, guess.low - nullable, allOnes(guess.bits))
                        : plainNumber(address, static_cast<Value>(static_cast<uint64_t>(low) - nullable),
                                      span + nullable);
  field.nullable = nullable;
  field.guessed = guessed;
  addNumber(field, setting);
}

void KeySchema::addSet(const Domain& type, Address address, const Setting& setting) {
  const Domain& element = type.element();
  const uint32_t bits = map_.maskBits(type);
  if (bits == 0) {
    const auto addElement = [&](const Setting& inner) { add(element, address + 1, inner); };
    if (hasFolded(element) || setting.inItem || setting.indices.size() > 1)
      return addRelation(Relation::Kind::Rows, address, map_.sizeOf(element), setting, addElement);
    return addSequence({.kind = Field::Kind::Sequence,
                        .address = address,
                        .step = map_.sizeOf(element),
                        .limit = map_.room.rows},
                       setting, addElement);
  }
  if (!isFolded(element)) {
    for (uint32_t done = 0; done < bits; done += 64)
      addNumber(plainNumber(address++, 0, allOnes(bits - done)), setting);
  } else if (!setting.indices.empty() || setting.inItem) {
    addRelation(Relation::Kind::Mask, address, static_cast<Address>((bits + 63) / 64), setting,
                [](const Setting& /*item*/) {});
  } else if (!setting.dataOnly) {
    recordOf(element).fields.push_back({.kind = Field::Kind::Member, .width = 1, .address = address});
  }
}

/// A queue is walked twice if it has nodes in it: its size and its data are a Sequence, and the nodes are
/// links, with a relation for each slot. Inside a link, whose width is fixed, all slots are written.
void KeySchema::addQueue(const Domain& type, Address address, Setting setting) {
  const Domain& element = type.element();
  const Address width = map_.sizeOf(element);
  Field size = plainNumber(address, 0, type.shape->length);
  if (setting.inItem || setting.indices.size() > 1) {
    addNumber(size, setting);
  } else {
    size.kind = Field::Kind::Sequence;
    size.step = width;
    addSequence(size, setting, [&](const Setting& inner) { add(element, address + 1, inner); });
    if (!hasFolded(element)) return;
    setting.fields = nullptr;
    setting.isGlobal = false;
  }
  setting.mayBeBlank = true;
  for (Address slot = 0; slot < static_cast<Address>(type.shape->length); ++slot)
    add(element, address + 1 + slot * width, setting);
}

void KeySchema::add(const Domain& type, Address address, Setting setting) {
  if (!type.isComposite()) return addScalar(type, address, setting);
  if (type.optional) {
    addNumber(plainNumber(address++, 0, 1), setting);
    setting.mayBeBlank = true;
  }
  if (type.kind == Domain::Kind::Set) return addSet(type, address, setting);
  if (type.kind == Domain::Kind::Queue) return addQueue(type, address, std::move(setting));
  if (type.kind == Domain::Kind::Record) {
    for (const Domain& field : type.shape->parts)
      add(field, std::exchange(address, address + map_.sizeOf(field)), setting);
    return;
  }
  const Address width = map_.sizeOf(type.element());
  const Address first = type.isMap() ? 0 : static_cast<Address>(map_.bounds(type.index()).first);
  addEntries(type.index(), address - first * width, width, true, std::move(setting),
             [&](Address entry, const Setting& inner) { add(type.element(), entry, inner); });
}

}  // namespace pidmc::machine
