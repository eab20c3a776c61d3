// The links of a state are a set of numbers, so sorting them makes their order canonical once the positions
// are. It is also short: the gaps take about log2(possible links / links) bits each, however many nodes a
// link has.
#include "machine/link_code.hpp"

#include <algorithm>
#include <utility>

#include "machine/cell_states.hpp"
#include "machine/rows.hpp"

namespace pidmc::machine {
namespace {

/// Scanning a bitmap of this many words for each link costs about as much as sorting them.
constexpr size_t kBitmapWordsPerLink = 3;

/// About the logarithm of the mean gap. The reader knows both numbers, so the order need not be in the key.
unsigned golombOrder(uint64_t universe, uint64_t links) {
  return std::max<int>(
      0, static_cast<int>(std::bit_width(universe)) - static_cast<int>(std::bit_width(links)) - 1);
}

}  // namespace

void LinkCode::reserve(size_t more) {
  if (count_ + more > links_.size()) [[unlikely]]
    links_.resize(2 * (count_ + more));
}

const Relation* LinkCode::gather(const Value* cells) {
  cells_ = cells;
  count_ = 0;
  for (uint32_t index = 0; index < relations_.size(); ++index) {
    const Relation& relation = relations_[index];
    const Link link{0, index, relation.arity, {}};
    if (relation.kind == Relation::Kind::Pointer && relation.indices.size() <= 1) {
      gatherPointers(relation, link);
    } else if (!gatherFrom(relation, 0, 0, link)) {
      return &relation;
    }
  }
  return nullptr;
}

/// The usual kind, without a branch that depends on the state.
inline void LinkCode::gatherPointers(const Relation& relation, Link link) {
  if (relation.indices.empty()) {
    reserve(1);
    link.nodes[0] = static_cast<uint16_t>(cells_[relation.address]);
    links_[count_] = link;
    count_ += link.nodes[0] != 0;
    return;
  }
  const Relation::Index index = relation.indices[0];
  const Value last = index.last != 0 ? index.last : cells_[CellMap::kLastNode];
  reserve(static_cast<size_t>(last) + 1);
  Link* next = links_.data() + count_;
  const Value* const cells = cells_ + relation.address;
  const Value* const points = cells_ + map_.header(0, CellMap::kPoint);
  const uint8_t* const atPoint = relation.atPoint.empty() ? nullptr : relation.atPoint.data();
  for (Value node = index.first; node <= last; ++node) {
    const Value target = cells[node * index.stride];
    *next = link;
    next->nodes[0] = static_cast<uint16_t>(node);
    next->nodes[1] = static_cast<uint16_t>(target);
    next += static_cast<int>(target != 0) & (atPoint == nullptr ? 1 : atPoint[points[node * index.stride]]);
  }
  count_ = static_cast<size_t>(next - links_.data());
}

/// A row of a matrix of numbers, likewise.
inline bool LinkCode::gatherItems(const Relation& relation, Address shift, Link link) {
  const size_t depth = relation.indices.size() - 1;
  const Relation::Index index = relation.indices[depth];
  const Field field = relation.fields[0];
  const Value last = index.last != 0 ? index.last : cells_[CellMap::kLastNode];
  reserve(static_cast<size_t>(last) + 1);
  Link* next = links_.data() + count_;
  const Value *const cells = cells_ + shift, *const blank = map_.blank.data() + shift;
  bool fits = true;
  for (Value node = index.first; node <= last; ++node) {
    const Value here = node * index.stride;
    const bool isSet = cells[relation.address + here] != blank[relation.address + here];
    *next = link;
    next->data = field.offsetOf(cells[field.address + here]);
    next->nodes[depth] = static_cast<uint16_t>(node);
    fits &= !isSet || next->data <= field.limit;
    next += isSet;
  }
  count_ = static_cast<size_t>(next - links_.data());
  return fits;
}

bool LinkCode::gatherFrom(const Relation& relation, size_t depth, Address shift, Link link) {
  if (depth == relation.indices.size()) return gatherCells(relation, shift, link);
  if (depth != 0 && depth + 1 == relation.indices.size() && relation.kind == Relation::Kind::Item &&
      relation.fields.size() == 1 && relation.fields[0].kind == Field::Kind::Number)
    return gatherItems(relation, shift, link);
  const Relation::Index index = relation.indices[depth];
  const Value last = index.last != 0 ? index.last : cells_[CellMap::kLastNode];
  const bool isGated = depth == 0 && !relation.atPoint.empty();
  const bool isInnermost = depth + 1 == relation.indices.size() && relation.step <= 1;
  for (Value node = index.first; node <= last; ++node) {
    const Address here = shift + static_cast<Address>(node) * index.stride;
    if (isInnermost && cells_[relation.address + here] == map_.blank[relation.address + here]) continue;
    if (isGated && relation.atPoint[cells_[map_.header(node, CellMap::kPoint)]] == 0) continue;
    link.nodes[depth] = static_cast<uint16_t>(node);
    if (!(depth + 1 == relation.indices.size() ? gatherCells(relation, here, link)
                                               : gatherFrom(relation, depth + 1, here, link)))
      return false;
  }
  return true;
}

inline bool LinkCode::gatherCells(const Relation& relation, Address shift, Link link) {
  const Value* const cell = cells_ + relation.address + shift;
  const auto addPointer = [&](Value node) {
    reserve(1);
    link.nodes[link.arity - 1] = static_cast<uint16_t>(node);
    links_[count_++] = link;
  };
  switch (relation.kind) {
    case Relation::Kind::Item:
      return *cell == map_.blank[relation.address + shift] || addItem(relation, shift, link);
    case Relation::Kind::Pointer:
      if (*cell != 0) addPointer(*cell);
      break;
    case Relation::Kind::Rows:
      for (Address row = 0; row < *cell; ++row) {
        if (!addItem(relation, shift + row * relation.step, link)) return false;
      }
      break;
    case Relation::Kind::Mask:
      for (Address word = 0; word < relation.step; ++word) {
        for (auto bits = static_cast<uint64_t>(cell[word]); bits != 0; bits &= bits - 1)
          addPointer(64 * word + std::countr_zero(bits));
      }
  }
  return true;
}

inline bool LinkCode::addItem(const Relation& relation, Address shift, Link link) {
  size_t next = relation.indices.size();
  for (const Field& field : relation.fields) {
    const Value value = cells_[field.address + shift];
    if (field.kind == Field::Kind::Node) {
      link.nodes[next++] = static_cast<uint16_t>(value);
      continue;
    }
    const uint64_t offset = field.offsetOf(value);
    if (offset > field.limit) return false;
    link.data = link.data << field.width | offset;
  }
  reserve(1);
  links_[count_++] = link;
  return true;
}

/// Gives each relation its range of numbers, which depends only on how many nodes there are. The limit leaves
/// room to add the Golomb code's offset to a gap.
bool LinkCode::numberRelations(uint32_t nodes) {
  if (std::exchange(radix_, nodes + 1) == nodes + 1) return !firstNumbers_.empty();
  firstNumbers_.assign(1, 0);
  for (const Relation& relation : relations_) {
    uint64_t size = uint64_t{1} << relation.dataBits;
    for (uint32_t node = 0; node < relation.arity; ++node) size = saturatedProduct(size, radix_);
    constexpr uint64_t kLargest = uint64_t{1} << 62;
    if (size > kLargest || firstNumbers_.back() + size > kLargest) {
      firstNumbers_.clear();
      return false;
    }
    firstNumbers_.push_back(firstNumbers_.back() + size);
  }
  return true;
}

/// Dense numbers are sorted by a bitmap, and up to 16 others by counting, whose quadratic work is then still
/// small. Both rely on no two links being equal.
inline void LinkCode::sortNumbers() {
  const size_t words = firstNumbers_.back() / 64 + 1;
  if (words > kBitmapWordsPerLink * count_) {
    if (count_ > 16) return std::sort(numbers_.begin(), numbers_.begin() + static_cast<ptrdiff_t>(count_));
    // Counting the smaller ones takes no branch that could be guessed wrong.
    uint64_t unsorted[16];
    std::copy_n(numbers_.data(), count_, unsorted);
    for (size_t index = 0; index < count_; ++index) {
      size_t rank = 0;
      for (size_t other = 0; other < count_; ++other) rank += unsorted[other] < unsorted[index];
      numbers_[rank] = unsorted[index];
    }
    return;
  }
  if (bitmap_.size() < words) bitmap_.resize(words);
  for (size_t index = 0; index < count_; ++index)
    bitmap_[numbers_[index] / 64] |= uint64_t{1} << numbers_[index] % 64;
  uint64_t* next = numbers_.data();
  for (size_t word = 0; word < words; ++word) {
    for (uint64_t bits = std::exchange(bitmap_[word], 0); bits != 0; bits &= bits - 1)
      *next++ = 64 * word + std::countr_zero(bits);
  }
}

bool LinkCode::write(WordWriter& target, const uint32_t* positions, uint32_t nodes) {
  target.gamma(count_ + 1);
  if (count_ == 0) return true;
  if (!numberRelations(nodes)) return false;
  if (numbers_.size() < count_) numbers_.resize(links_.size());
  for (size_t index = 0; index < count_; ++index) {
    const Link& link = links_[index];
    uint64_t number = link.data;
    for (uint32_t node = 0; node < link.arity; ++node) number = number * radix_ + positions[link.nodes[node]];
    numbers_[index] = firstNumbers_[link.relation] + number;
  }
  sortNumbers();
  const unsigned order = golombOrder(firstNumbers_.back(), count_);
  WordWriter out = target;
  uint64_t least = 0;
  for (const uint64_t number : std::span(numbers_).first(count_)) {
    const uint64_t shifted = number - least + (uint64_t{1} << order);
    const unsigned width = std::bit_width(shifted), zeros = width - 1 - order;
    if (width + zeros > 64) [[unlikely]] {
      out.aligned(0, zeros);
      out.field(shifted, width);
    } else {
      out.field(shifted, width + zeros);
    }
    least = number + 1;
  }
  target = out;
  return true;
}

void LinkCode::read(WordReader& in, std::span<const uint32_t> nodeAt, Value* cells, TokenCounts& tokens,
                    uint8_t* linked) {
  const uint64_t count = in.gamma() - 1;
  if (count == 0) return;
  if (!numberRelations(static_cast<uint32_t>(nodeAt.size() - 1)))
    throw KeyError("the key has links between too many pids");
  const unsigned order = golombOrder(firstNumbers_.back(), count);
  size_t relation = 0;
  for (uint64_t left = count, least = 0; left > 0; --left) {
    const uint64_t high = in.gamma() - 1;
    const uint64_t number = least + (high << order | in.field(order));
    if (number >= firstNumbers_.back() || number < least)
      throw KeyError("a link in the key is of no relation");
    while (number >= firstNumbers_[relation + 1]) ++relation;
    place(relations_[relation], number - firstNumbers_[relation], nodeAt, cells, tokens, linked);
    least = number + 1;
  }
}

inline void LinkCode::place(const Relation& relation, uint64_t number, std::span<const uint32_t> nodeAt,
                            Value* cells, TokenCounts& tokens, uint8_t* linked) {
  std::array<Value, Relation::kMostNodes> nodes{};
  for (uint32_t index = relation.arity; index-- > 0; number /= radix_) {
    nodes[index] = nodeAt[number % radix_];
    linked[nodes[index]] = 1;
  }
  size_t next = 0;
  for (const Relation::Index& index : relation.indices) {
    if (nodes[next] < index.first || (index.last != 0 && nodes[next] > index.last))
      throw KeyError("a link in the key has a wrong index");
    cells += nodes[next++] * index.stride;
  }
  Value* const cell = cells + relation.address;
  if (relation.kind == Relation::Kind::Pointer) return void(*cell = nodes[next]);
  if (relation.kind == Relation::Kind::Mask) {
    if (nodes[next] / 64 >= relation.step) throw KeyError("a set in the key has an element of another type");
    cell[nodes[next] / 64] |= static_cast<Value>(uint64_t{1} << nodes[next] % 64);
    return;
  }
  const bool isRow = relation.kind == Relation::Kind::Rows;
  if (isRow) row_.assign(relation.step, 0);
  uint32_t bitsLeft = relation.dataBits;
  for (const Field& field : relation.fields) {
    bitsLeft -= field.width;
    const uint64_t offset = number >> bitsLeft & ((uint64_t{1} << field.width) - 1);
    if (offset > field.limit) throw KeyError("a value in the key is outside its domain");
    const Value value = field.kind == Field::Kind::Node ? nodes[next++] : field.valueAt(offset);
    (isRow ? row_[field.address - relation.address - 1] : cells[field.address]) = value;
    if (field.counts) tokens.add({value, value});
  }
  if (!isRow) return;
  if (*cell == map_.room.rows) throw NeedsRoom{false};
  Value* const slot = lowerRow(cell, relation.step, row_.data(), relation.step);
  std::copy_backward(slot, cell + 1 + *cell * relation.step, cell + 1 + (*cell + 1) * relation.step);
  std::ranges::copy(row_, slot);
  ++*cell;
}

}  // namespace pidmc::machine
