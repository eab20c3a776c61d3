#pragma once

#include <algorithm>

#include "model/state.hpp"

namespace pidmc {

struct TokenCounts {
  Value mostOfOneValue = 0;
  Value total = 0;

  /// Counts `copies` sets of tokens like `others`, all of different values.
  void add(TokenCounts others, Value copies = 1) {
    mostOfOneValue = std::max(mostOfOneValue, others.mostOfOneValue);
    if (__builtin_mul_overflow(others.total, copies, &others.total))
      others.total = std::numeric_limits<Value>::max();
    total = saturatingAdd(total, others.total);
  }
};

}  // namespace pidmc
