#pragma once

#include <map>

#include "model/state.hpp"

namespace pidmc {

/// Forty choices in one step make 2^40 paths, though they may have only two ends. Paths that come to one
/// choice with the same values go on alike, so all but the first can be left out. This keeps those
/// *crossings* for one run of a body.
class Crossings {
 public:
  explicit Crossings(const Transition& transition) : body_(transition.body) {}

  struct Visit {
    size_t number;  ///< from 0, in the order in which they were met
    bool isNew;
  };
  /// `more` is whatever else decides how a path goes on. Nothing if there is no room to remember a new one.
  std::optional<Visit> visit(uint32_t at, const State& state, const Value* variables,
                             std::vector<Value> more);

 private:
  /// The variables that instructions set, as far as the rest of the body reads them.
  const std::vector<size_t>& variablesAt(uint32_t at);

  const std::vector<Instruction>& body_;
  std::map<uint32_t, std::vector<size_t>> variables_;
  std::map<std::vector<Value>, size_t> numbers_;
  size_t values_ = 0;
};

}  // namespace pidmc
