#pragma once

#include <span>
#include <vector>

#include "model/values.hpp"

namespace pidmc::machine {

/// A cell that a step has set, and what it held before.
struct Change {
  Value address, old;
};

/// The keys after the steps from one state. Bindings that differ only in the order of their threads, or in
/// what they read, set the same cells to the same values, and need not be canonicalised again.
class EarlierSteps {
 public:
  void clear();
  /// Empty if no step so far has done the same.
  std::span<const uint64_t> keyAfter(const Value* cells, std::span<const Change> changes);
  /// For the step that keyAfter() has just not found.
  void remember(std::span<const uint64_t> key);

 private:
  struct Step {
    size_t effectBegin, effectEnd, keyBegin, keyEnd;
  };

  std::vector<uint64_t> hashes_, keys_;
  std::vector<Step> steps_;
  std::vector<std::pair<Value, Value>> effects_;  ///< addresses and new values, ascending for each step
  uint64_t hash_ = 0;
};

}  // namespace pidmc::machine
