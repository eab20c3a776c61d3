#pragma once

#include <span>
#include <vector>

#include "model/domain.hpp"
#include "model/function_ref.hpp"

namespace pidmc {

/// Thrown when the values that one step builds pass the pool's limit.
struct PoolFull {};

/// Holds composite values as lists that never change, each once. A value is then one number, its handle, and
/// equal values are equal numbers.
///
///     record      its fields
///     queue       its elements, front first
///     set         its elements, ascending by compare()
///     [pid] T     the value of most entries, then each other entry's pid and value, ascending
///     array       a tree of lists with its entries at the leaves, so that changing one copies few
class ValuePool {
 public:
  using List = std::vector<Value>;
  static constexpr Value kEmptyList = 0;

  size_t cells() const { return cells_.size(); }

  Value list(std::span<const Value> items);
  size_t size(Value list) const { return static_cast<size_t>(cells_[static_cast<size_t>(list)]); }
  Value item(Value list, size_t index) const { return cells_[static_cast<size_t>(list) + 1 + index]; }
  List items(Value list) const;
  Value withItem(Value list, size_t index, Value item);

  /// An order that depends on what is in the values, and not on their handles.
  int compare(const Domain& type, Value left, Value right) const;

  Value set(const Domain& element, List elements);
  bool has(const Domain& element, Value set, Value wanted) const;

  Value array(std::span<const Value> entries);
  Value filledArray(const Domain& type, Value entry);
  /// `position` is a pid in a map, one that a queue has, and else the rankOf() the index.
  Value entry(const Domain& type, Value array, uint64_t position) const;
  Value withEntry(const Domain& type, Value array, uint64_t position, Value entry);
  /// A map from pairs in any order.
  Value map(Value usual, std::vector<std::pair<Value, Value>> entries);

  /// The values of a finite type, numbered from 0.
  Value valueAt(const Domain& type, uint64_t rank);
  uint64_t rankOf(const Domain& type, Value value) const;

  /// What a variable of the type starts as. Where it has no start, the result is only fit to be overwritten.
  Value start(const Domain& type);

  /// Visits the fields, the elements or the entries. Those of a map are its usual value, and then each pid
  /// and its entry.
  void forEachPart(const Domain& type, Value value, FunctionRef<void(const Domain&, Value)> visit) const;

  /// A value of `source`, which may be this pool, with each pid and symmetric value replaced. Entries of maps
  /// are dropped if their pid is replaced by kNull.
  using Renaming = FunctionRef<Value(const Domain&, Value)>;
  Value renamed(const ValuePool& source, const Domain& type, Value value, Renaming rename);

  /// Appends numbers that are equal exactly for equal values, in whatever pool.
  void flatten(const Domain& type, Value value, List& into) const;

 private:
  size_t slotFor(std::span<const Value> items) const;
  Value withLeaf(Value tree, uint64_t span, uint64_t position, Value entry);

  List cells_{0};                ///< each list's size, and then its items
  std::vector<uint32_t> slots_;  ///< a hash table of handles
  size_t lists_ = 0;
};

}  // namespace pidmc
