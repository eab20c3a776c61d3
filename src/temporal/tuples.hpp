#pragma once

#include <array>

#include "pid/names.hpp"

namespace pidmc {

/// Numbers the values that a property's followed variables can have in a state, with a *digit* for each.
///
/// The digit of a finite type is its value's rank, under the state's names. That of the thread at position
/// `i` is `i + 1` plus its number among the active pids. Once it is gone it is the first position that has
/// the same thread, since equality is all that is left of it.
class Tuples {
 public:
  static constexpr size_t kMostVariables = 8;
  /// Each costs an evaluation of the atoms in every state.
  static constexpr uint64_t kMostPerState = uint64_t{1} << 16;
  using Digits = std::array<uint32_t, kMostVariables>;

  Tuples(const Net& net, const std::vector<Followed>& followed)
      : followed_(followed), first_(firstNames(net)) {
    for (const Followed& variable : followed)
      values_.push_back(variable.type.isPid() ? 0 : cardinality(variable.type).value());
  }

  size_t size() const { return values_.size(); }
  bool isThread(size_t position) const { return followed_[position].type.isPid(); }
  bool isGone(size_t position, uint32_t digit) const { return isThread(position) && digit <= position; }
  Name nameOfThread(size_t position, uint32_t digit) const {
    return static_cast<Name>(first_.back() + digit - position - 1);
  }

  /// These are for a state with so many active pids.
  uint64_t digits(size_t position, uint32_t pids) const {
    return isThread(position) ? position + 1 + pids : values_[position];
  }
  uint64_t count(uint32_t pids) const {
    uint64_t product = 1;
    for (size_t position = 0; position < size(); ++position)
      product = saturatedProduct(product, digits(position, pids));
    return product;
  }
  uint64_t indexOf(const Digits& tuple, uint32_t pids) const {
    uint64_t index = 0;
    for (size_t position = size(); position-- > 0;) index = index * digits(position, pids) + tuple[position];
    return index;
  }
  Digits at(uint64_t index, uint32_t pids) const {
    Digits tuple{};
    for (size_t position = 0; position + 1 < size(); index /= digits(position++, pids))
      tuple[position] = static_cast<uint32_t>(index % digits(position, pids));
    if (size() != 0) tuple[size() - 1] = static_cast<uint32_t>(index);
    return tuple;
  }

  /// After `rename`, which takes names to names. kNoIndex for a thread that is gone then.
  template <class Rename>
  uint32_t renamed(size_t position, uint32_t digit, const Rename& rename) const {
    if (isGone(position, digit)) return kNoIndex;
    if (isThread(position)) {
      const Name name = rename(nameOfThread(position, digit));
      return name == kGone ? kNoIndex : static_cast<uint32_t>(name - first_.back() + position + 1);
    }
    const Domain& type = followed_[position].type;
    thread_local ValuePool pool;
    const Value value =
        pool.renamed(pool, type, pool.valueAt(type, digit), [&](const Domain& kind, Value number) {
          return Value{rename(static_cast<Name>(first_[kind.enumeration] + number))} -
                 first_[kind.enumeration];
        });
    return static_cast<uint32_t>(pool.rankOf(type, value));
  }

  template <class Rename>
  Digits renamed(const Digits& tuple, const Rename& rename) const {
    Digits after{};
    for (size_t position = 0; position < size(); ++position) {
      after[position] = renamed(position, tuple[position], rename);
      if (after[position] != kNoIndex) continue;
      after[position] =
          isGone(position, tuple[position]) ? tuple[position] : firstWithSameThread(tuple, position);
    }
    return after;
  }

  /// A digit that is not gone as a value of `state`, where `bearers` has the names.
  Value valueOf(size_t position, uint32_t digit, const State& state, std::span<const Bearer> bearers) const {
    if (isThread(position)) return bearers[nameOfThread(position, digit)].value;
    const Domain& type = followed_[position].type;
    ValuePool& pool = *state.pool;
    return pool.renamed(pool, type, pool.valueAt(type, digit), [&](const Domain& kind, Value number) {
      return bearers[first_[kind.enumeration] + static_cast<size_t>(number)].value;
    });
  }

 private:
  uint32_t firstWithSameThread(const Digits& tuple, size_t position) const {
    uint32_t first = 0;
    while (!isThread(first) || isGone(first, tuple[first]) ||
           tuple[first] - first != tuple[position] - position)
      ++first;
    return first;
  }

  const std::vector<Followed>& followed_;
  std::vector<uint32_t> first_;
  std::vector<uint64_t> values_;  ///< by position, of a finite type
};

}  // namespace pidmc
