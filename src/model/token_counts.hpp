#pragma once

#include <algorithm>

#include "model/state.hpp"

namespace pidmc {

struct TokenCounts {
  Value mostOfOneValue = 0;
  Value total = 0;

  /// The tokens of `others` must have other values than those counted so far.
  void add(TokenCounts others) {
    mostOfOneValue = std::max(mostOfOneValue, others.mostOfOneValue);
    total = saturatingAdd(total, others.total);
  }
};

}  // namespace pidmc
