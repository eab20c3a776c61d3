#pragma once

#include <optional>

#include "model/expression.hpp"

namespace pidmc {

enum class Truth : uint8_t { Unknown = 0, True = 1, False = 2 };

/// A state that decides something. Of several, the nearest is kept and then the smallest, so the choice does
/// not depend on timing.
struct Witness {
  uint64_t depth = 0;
  std::vector<uint64_t> key;

  auto operator<=>(const Witness&) const = default;
};

/// What the states so far say about one property.
struct Evidence {
  std::optional<Witness> witness;
  Value bound = std::numeric_limits<Value>::min();
  std::vector<uint8_t> settled;  ///< by part: a state has been found for it
  /// A state with `bound` tokens, until a pump has been looked for there.
  std::optional<Witness> fullest;
  bool isAnswered = false;  ///< the property has a Decision
};

}  // namespace pidmc
