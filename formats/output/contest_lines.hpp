#pragma once

#include <ostream>

#include "run/store.hpp"

namespace pidmc {

/// The Model Checking Contest's STATE_SPACE and FORMULA lines. The contest kills a tool when its time is up
/// and counts what it has printed, so answers can be given one by one.
class ContestLines {
 public:
  explicit ContestLines(std::ostream& out) : out_(out) {}

  /// The answers that have not been printed yet.
  void printAnswers(const Store& store) { print(store, false); }
  /// Those, and CANNOT_COMPUTE for the rest.
  void printRest(const Store& store) { print(store, true); }

 private:
  void print(const Store& store, bool last);

  std::ostream& out_;
  std::vector<bool> printed_;  ///< by property; without any, the one entry stands for the state space
};

}  // namespace pidmc
