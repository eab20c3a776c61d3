#pragma once

#include "run/summary.hpp"

namespace pidmc {

/// "counterexample of 3 steps"
std::string traceTitle(const SavedTrace& trace, Truth truth);

constexpr size_t kMostNamed = 20;

/// The first of many names, and how many more there are.
std::string someOf(const std::vector<std::string>& names);

/// A line for each property, each given out once.
class VerdictLines {
 public:
  /// For those that are decided.
  std::string takeKnown(const Store& store) { return take(store, false); }
  std::string takeRest(const Store& store) { return take(store, true); }

 private:
  std::string take(const Store& store, bool all);

  std::vector<bool> isTaken_;
};

}  // namespace pidmc
