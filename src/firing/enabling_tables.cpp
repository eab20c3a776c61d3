#include "firing/enabling_tables.hpp"

#include <algorithm>

namespace pidmc {
namespace {

constexpr Value kLargestThreshold = 255;
/// Sums of counts below this cannot overflow.
constexpr uint32_t kSummableBits = 40;

/// A transition's demand on the slot at `index` of a field: a count from `least` up to, not including,
/// `below`.
struct Demand {
  uint32_t transition, index;
  Value least, below;
};

bool satisfies(const Layout::Field& field, uint64_t value, const Demand& demand) {
  const uint64_t holder = demand.index + (field.kind == FieldKind::OneOrNone ? 1 : 0);
  const Value count = field.isChoice() ? Value{value == holder} : static_cast<Value>(value);
  return count >= demand.least && (demand.below < 0 || count < demand.below);
}

void clearBit(uint64_t* words, size_t bit) { words[bit / 64] &= ~(uint64_t{1} << bit % 64); }

}  // namespace

EnablingTables::EnablingTables(const FlatNet& net, const Layout& layout)
    : layout(layout),
      setWords(net.transitions.size() / 64 + 1),
      candidates(setWords),
      constantValues(layout.fields.size()),
      deltas(layout.words <= kMostDenseWords ? net.transitions.size() * layout.words : 0) {
  std::vector<std::pair<uint32_t, uint32_t>> seat(net.slots.size());
  for (uint32_t field = 0; field < layout.fields.size(); ++field) {
    const std::vector<uint32_t>& slots = layout.fields[field].slots;
    for (uint32_t index = 0; index < slots.size(); ++index) seat[slots[index]] = {field, index};
  }

  std::vector<std::vector<Demand>> demands(layout.fields.size());
  std::vector<Value> largestRise(layout.fields.size());
  for (uint32_t index = 0; index < net.transitions.size(); ++index) {
    const FlatNet::Transition& transition = net.transitions[index];
    sources.push_back(transition.source);
    candidates[index / 64] |= uint64_t{1} << index % 64;
    hasResets = hasResets || !transition.resets.empty();
    bool tabled = true;
    const auto demand = [&](uint32_t slot, Value least, Value below) {
      if (std::max(least, below) > kLargestThreshold) {
        tabled = false;
      } else {
        demands[seat[slot].first].push_back({index, seat[slot].second, least, below});
      }
    };
    for (const auto& [slot, count] : transition.needs) demand(slot, count, -1);
    for (const FlatNet::Limit& limit : transition.limits) {
      for (const uint32_t slot : limit.slots) demand(slot, 0, limit.below);
      tabled = tabled && limit.slots.size() == 1;
    }
    if (!tabled) checkedLater.push_back(index);
    for (const auto& [slot, count] : transition.effect) {
      const auto [fieldIndex, position] = seat[slot];
      const Layout::Field& field = layout.fields[fieldIndex];
      if (field.kind == FieldKind::Implied) continue;
      const uint64_t unit = !field.isChoice() ? 1 : position + (field.kind == FieldKind::OneOrNone ? 1 : 0);
      const uint64_t delta = static_cast<uint64_t>(count) * unit << field.shift;
      if (deltas.empty()) {
        changes.push_back({delta, field.word});
      } else {
        deltas[index * layout.words + field.word] += delta;
      }
      largestRise[fieldIndex] = std::max(largestRise[fieldIndex], count);
    }
    if (deltas.empty()) firstChange.push_back(static_cast<uint32_t>(changes.size()));
  }

  for (uint32_t index = 0; index < layout.fields.size(); ++index) {
    const Layout::Field& field = layout.fields[index];
    hasHugeCounts = hasHugeCounts || field.bits > kSummableBits || field.total >> kSummableBits != 0;
    if (field.bits == 0 && field.others.empty()) {
      constantValues[index] = static_cast<uint64_t>(field.total);
      constantCounts = {std::max(constantCounts.mostOfOneValue, field.total),
                        saturatingAdd(constantCounts.total, field.total)};
      for (const Demand& demand : demands[index]) {
        if (!satisfies(field, constantValues[index], demand)) clearBit(candidates.data(), demand.transition);
      }
      continue;
    }
    Lookup lookup{field.word,
                  field.shift,
                  field.mask(),
                  field.isChoice() ? field.slots.size() : 0,
                  ~uint64_t{0},
                  static_cast<uint32_t>(rows.size()),
                  static_cast<uint32_t>(columnWords.size()),
                  0,
                  index,
                  field.kind == FieldKind::OneOf};
    if (field.kind == FieldKind::Guessed) {
      lookup.roomyUpTo = field.mask() - std::min(field.mask(), static_cast<uint64_t>(largestRise[index]));
      hasHugeCounts = hasHugeCounts || static_cast<uint64_t>(largestRise[index]) > field.mask();
    }
    if (setWords == 1) columnWords.push_back(0);
    for (const Demand& demand : demands[index]) {
      if (!field.isChoice())
        lookup.lastRow = std::max<uint64_t>(lookup.lastRow, std::max(demand.least, demand.below));
      if (columnWords.size() == lookup.firstColumn || columnWords.back() != demand.transition / 64) {
        columnWords.push_back(demand.transition / 64);
      }
    }
    lookup.columns = static_cast<uint32_t>(columnWords.size() - lookup.firstColumn);
    rows.resize(rows.size() + (lookup.lastRow + 1) * lookup.columns, ~uint64_t{0});
    for (uint64_t value = 0; value <= lookup.lastRow; ++value) {
      size_t column = 0;
      for (const Demand& demand : demands[index]) {
        while (columnWords[lookup.firstColumn + column] != demand.transition / 64) ++column;
        if (satisfies(field, value, demand)) continue;
        clearBit(&rows[lookup.rows + value * lookup.columns + column], demand.transition % 64);
      }
    }
    (field.isChoice() ? choices : field.kind == FieldKind::Implied ? implied : counters).push_back(lookup);
  }
}

bool EnablingTables::evaluate(const uint64_t* key, uint64_t* enabled, uint64_t* values,
                              TokenCounts& counts) const {
  return setWords == 1 ? evaluateAll<true>(key, enabled, values, counts)
                       : evaluateAll<false>(key, enabled, values, counts);
}

template <bool OneWord>
bool EnablingTables::evaluateAll(const uint64_t* key, uint64_t* __restrict enabled,
                                 uint64_t* __restrict values, TokenCounts& counts) const {
  uint64_t onlyWord = candidates[0];
  if constexpr (!OneWord) std::copy_n(candidates.data(), setWords, enabled);
  const auto select = [&](const Lookup& lookup, uint64_t value) {
    value = std::min(value, lookup.lastRow);
    if constexpr (OneWord) {
      onlyWord &= rows[lookup.rows + value];
    } else {
      const uint64_t* row = rows.data() + lookup.rows + value * lookup.columns;
      const uint32_t* words = columnWords.data() + lookup.firstColumn;
      for (uint32_t column = 0; column < lookup.columns; ++column) enabled[words[column]] &= row[column];
    }
  };

  uint64_t total = 0;
  for (const Lookup& lookup : choices) {
    const uint64_t value = key[lookup.word] >> lookup.shift & lookup.mask;
    total += (value | lookup.zeroIsAToken) != 0;
    select(lookup, value);
  }
  uint64_t most = total != 0;
  bool cramped = false;
  const auto count = [&](const Lookup& lookup, uint64_t value) {
    values[lookup.field] = value;
    total += value;
    most = std::max(most, value);
    select(lookup, value);
  };
  for (const Lookup& lookup : counters) {
    const uint64_t value = key[lookup.word] >> lookup.shift & lookup.mask;
    cramped |= value > lookup.roomyUpTo;
    count(lookup, value);
  }
  for (const Lookup& lookup : implied) {
    const Layout::Field& field = layout.fields[lookup.field];
    auto value = static_cast<uint64_t>(field.total);
    for (const uint32_t other : field.others) value -= values[other];
    count(lookup, value);
  }
  if constexpr (OneWord) enabled[0] = onlyWord;
  counts = {std::max(constantCounts.mostOfOneValue, static_cast<Value>(most)),
            static_cast<Value>(static_cast<uint64_t>(constantCounts.total) + total)};
  return !cramped;
}

}  // namespace pidmc
