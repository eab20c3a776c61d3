#pragma once

#include <span>
#include <type_traits>

#include "model/reading.hpp"

// Which state a key stands for depends on what analyses have found: live sets, ranges, folding, the numbers
// of points. So each hands its result to keep(), and goes on with the one that a store has, if it has any. A
// better analysis then changes new runs alone.
namespace pidmc {

/// Numbers, pairs and containers of these, as a row of numbers.
template <class Item>
void flatten(const Item& item, std::vector<Value>& row) {
  if constexpr (std::is_arithmetic_v<Item>) {
    row.push_back(static_cast<Value>(item));
  } else if constexpr (requires { item.size(); }) {
    row.push_back(static_cast<Value>(item.size()));
    for (const auto& part : item) flatten<typename Item::value_type>(part, row);
  } else {
    const auto& [first, second] = item;
    flatten(first, row);
    flatten(second, row);
  }
}

/// Takes one off the front of the row. Throws LayoutMisfit.
template <class Item>
Item unflattened(std::span<const Value>& row) {
  if constexpr (std::is_arithmetic_v<Item>) {
    if (row.empty()) throw LayoutMisfit();
    const Value number = row.front();
    row = row.subspan(1);
    return static_cast<Item>(number);
  } else if constexpr (requires(Item item) { item.size(); }) {
    Item all;
    for (auto left = unflattened<uint64_t>(row); left > 0; --left)
      all.insert(all.end(), unflattened<typename Item::value_type>(row));
    return all;
  } else {
    const Item model{};
    const auto& [first, second] = model;
    auto front = unflattened<std::remove_cvref_t<decltype(first)>>(row);
    return {std::move(front), unflattened<std::remove_cvref_t<decltype(second)>>(row)};
  }
}

/// Returns `derived`, unless the layout has that name already. Throws LayoutMisfit.
template <class Item>
Item keep(KeptLayout& layout, const std::string& name, Item derived) {
  const auto [entry, isNew] = layout.try_emplace(name);
  if (isNew) {
    flatten(derived, entry->second);
    return derived;
  }
  std::span<const Value> row = entry->second;
  return unflattened<Item>(row);
}

inline void requireFit(bool fits) {
  if (!fits) throw LayoutMisfit();
}

}  // namespace pidmc
