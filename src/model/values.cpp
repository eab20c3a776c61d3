#include "model/values.hpp"

#include <algorithm>

namespace pidmc {
namespace {

using TypeKind = Domain::Kind;

/// Small enough to copy for each assignment, and large enough that most arrays are one list.
constexpr uint64_t kFanOut = 32;
/// 128 MiB, or 256 times the largest state.
constexpr size_t kMostPoolCells = size_t{1} << 24;

/// The entries under each item of the top list of an array.
uint64_t topSpan(uint64_t length) {
  uint64_t span = 1;
  while (span * kFanOut < length) span *= kFanOut;
  return span;
}

}  // namespace

size_t ValuePool::slotFor(std::span<const Value> items) const {
  uint64_t hash = items.size();
  for (const Value item : items)
    hash = (hash ^ hash >> 29 ^ static_cast<uint64_t>(item)) * 0x9E3779B97F4A7C15ULL;
  for (size_t slot = hash >> 32;; ++slot) {
    slot &= slots_.size() - 1;
    const uint32_t found = slots_[slot];
    if (found == 0 || std::ranges::equal(items, std::span(cells_).subspan(found + 1, size(found))))
      return slot;
  }
}

Value ValuePool::list(std::span<const Value> items) {
  if (items.empty()) return kEmptyList;
  if (2 * lists_ >= slots_.size()) {
    slots_.assign(std::max<size_t>(64, 2 * slots_.size()), 0);
    for (uint32_t known = 1; known < cells_.size(); known += size(known) + 1)
      slots_[slotFor({&cells_[known + 1], size(known)})] = known;
  }
  uint32_t& handle = slots_[slotFor(items)];
  if (handle != 0) return handle;
  if (cells_.size() + items.size() > kMostPoolCells) throw PoolFull();
  ++lists_;
  handle = static_cast<uint32_t>(cells_.size());
  cells_.push_back(static_cast<Value>(items.size()));
  cells_.insert(cells_.end(), items.begin(), items.end());
  return handle;
}

ValuePool::List ValuePool::items(Value list) const {
  const Value* first = cells_.data() + list + 1;
  return {first, first + size(list)};
}

Value ValuePool::withItem(Value old, size_t index, Value item) {
  List changed = items(old);
  changed[index] = item;
  return list(changed);
}

int ValuePool::compare(const Domain& type, Value left, Value right) const {
  if (left == right) return 0;
  if (!type.isComposite() || left == kNull || right == kNull) return left < right ? -1 : 1;
  List first, second;
  flatten(type, left, first);
  flatten(type, right, second);
  return first < second ? -1 : 1;
}

Value ValuePool::set(const Domain& element, List elements) {
  std::ranges::sort(elements, [&](Value left, Value right) { return compare(element, left, right) < 0; });
  elements.erase(std::unique(elements.begin(), elements.end()), elements.end());
  return list(elements);
}

bool ValuePool::has(const Domain& element, Value set, Value wanted) const {
  const std::span elements(cells_.data() + set + 1, size(set));
  return element.isComposite() ? std::ranges::count(elements, wanted) != 0
                               : std::ranges::binary_search(elements, wanted);
}

Value ValuePool::array(std::span<const Value> entries) {
  if (entries.size() <= kFanOut) return list(entries);
  List above;
  for (size_t first = 0; first < entries.size(); first += kFanOut)
    above.push_back(list(entries.subspan(first, std::min<size_t>(kFanOut, entries.size() - first))));
  return array(above);
}

Value ValuePool::filledArray(const Domain& type, Value entry) {
  return type.isMap() ? map(entry, {}) : array(List(type.shape->length, entry));
}

Value ValuePool::map(Value usual, std::vector<std::pair<Value, Value>> entries) {
  std::ranges::sort(entries);
  List all{usual};
  for (const auto& [pid, value] : entries) {
    if (value != usual) all.insert(all.end(), {pid, value});
  }
  return list(all);
}

Value ValuePool::entry(const Domain& type, Value array, uint64_t position) const {
  if (type.kind == TypeKind::Queue) return item(array, position);
  if (type.isMap()) {
    for (size_t at = 1; at < size(array); at += 2) {
      if (item(array, at) == static_cast<Value>(position)) return item(array, at + 1);
    }
    return item(array, 0);
  }
  for (uint64_t span = topSpan(type.shape->length); span != 0; span /= kFanOut)
    array = item(array, position / span % kFanOut);
  return array;
}

Value ValuePool::withLeaf(Value tree, uint64_t span, uint64_t position, Value entry) {
  if (span == 0) return entry;
  const size_t index = position / span % kFanOut;
  return withItem(tree, index, withLeaf(item(tree, index), span / kFanOut, position, entry));
}

Value ValuePool::withEntry(const Domain& type, Value array, uint64_t position, Value entry) {
  if (type.kind == TypeKind::Queue) return withItem(array, position, entry);
  if (!type.isMap()) return withLeaf(array, topSpan(type.shape->length), position, entry);
  std::vector<std::pair<Value, Value>> entries{{position, entry}};
  for (size_t at = 1; at < size(array); at += 2) {
    if (item(array, at) != entries[0].first) entries.emplace_back(item(array, at), item(array, at + 1));
  }
  return map(item(array, 0), std::move(entries));
}

/// Null comes first. A record or an array is a number with a digit for each part, and a set one with a bit
/// for each element.
Value ValuePool::valueAt(const Domain& type, uint64_t rank) {
  if (type.optional && rank-- == 0) return kNull;
  if (!type.isComposite()) return static_cast<Value>(static_cast<uint64_t>(type.low) + rank);
  List parts;
  if (type.kind == TypeKind::Set) {
    for (uint64_t bit = 0; rank != 0; ++bit, rank /= 2) {
      if (rank % 2 != 0) parts.push_back(valueAt(type.element(), bit));
    }
    return set(type.element(), std::move(parts));
  }
  const bool isRecord = type.kind == TypeKind::Record;
  parts.resize(isRecord ? type.shape->parts.size() : type.shape->length);
  for (size_t index = parts.size(); index-- > 0;) {
    const Domain& part = type.shape->parts[isRecord ? index : 0];
    const uint64_t base = cardinality(part).value();
    parts[index] = valueAt(part, rank % base);
    rank /= base;
  }
  return isRecord ? list(parts) : array(parts);
}

uint64_t ValuePool::rankOf(const Domain& type, Value value) const {
  if (type.optional && value == kNull) return 0;
  uint64_t rank = type.isComposite() ? 0 : static_cast<uint64_t>(value) - static_cast<uint64_t>(type.low);
  forEachPart(type, value, [&](const Domain& part, Value inner) {
    rank = type.kind == TypeKind::Set ? rank | uint64_t{1} << rankOf(part, inner)
                                      : rank * cardinality(part).value() + rankOf(part, inner);
  });
  return rank + type.optional;
}

Value ValuePool::start(const Domain& type) {
  if (type.optional) return kNull;
  if (type.kind == TypeKind::Array) return filledArray(type, start(type.element()));
  if (type.kind != TypeKind::Record) return type.isFinite() ? type.low : kEmptyList;
  List fields;
  for (const Domain& field : type.shape->parts) fields.push_back(start(field));
  return list(fields);
}

void ValuePool::forEachPart(const Domain& type, Value value,
                            FunctionRef<void(const Domain&, Value)> visit) const {
  if (!type.isComposite() || value == kNull) return;
  const bool isMap = type.isMap();
  if (type.kind == TypeKind::Array && !isMap) {
    for (uint64_t rank = 0; rank < type.shape->length; ++rank)
      visit(type.element(), entry(type, value, rank));
    return;
  }
  for (size_t index = 0; index < size(value); ++index)
    visit(type.shape->parts[type.kind == TypeKind::Record ? index
                            : isMap                       ? index % 2
                                                          : 0],
          item(value, index));
}

Value ValuePool::renamed(const ValuePool& source, const Domain& type, Value value, Renaming rename) {
  if ((type.optional && value == kNull) || (&source == this && !type.hasNames())) return value;
  if (!type.isComposite()) return type.hasNames() ? rename(type, value) : value;
  if (type.isMap()) {
    std::vector<std::pair<Value, Value>> entries;
    for (size_t at = 1; at < source.size(value); at += 2) {
      const Value pid = rename(type.index(), source.item(value, at));
      if (pid != kNull)
        entries.emplace_back(pid, renamed(source, type.element(), source.item(value, at + 1), rename));
    }
    return map(renamed(source, type.element(), source.item(value, 0), rename), std::move(entries));
  }
  List parts;
  source.forEachPart(type, value, [&](const Domain& part, Value inner) {
    parts.push_back(renamed(source, part, inner, rename));
  });
  if (type.kind == TypeKind::Set) return set(type.element(), std::move(parts));
  if (type.kind != TypeKind::Array) return list(parts);
  if (!type.index().hasNames()) return array(parts);
  List moved(parts.size());
  for (size_t rank = 0; rank < parts.size(); ++rank)
    moved[rankOf(type.index(), renamed(*this, type.index(), valueAt(type.index(), rank), rename))] =
        parts[rank];
  return array(moved);
}

void ValuePool::flatten(const Domain& type, Value value, List& into) const {
  into.push_back(type.isComposite() && value != kNull ? static_cast<Value>(size(value)) : value);
  forEachPart(type, value, [&](const Domain& part, Value inner) { flatten(part, inner, into); });
}

}  // namespace pidmc
