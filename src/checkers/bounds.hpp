#pragma once

#include "checkers/checker.hpp"

namespace pidmc {

/// Keeps the largest value of an integer.
class BoundChecker final : public Checker {
 public:
  using Checker::Checker;

  bool see(StateEvaluator& state, KeyView /*key*/, uint64_t /*depth*/, Evidence& evidence) override {
    evidence.bound = std::max(evidence.bound, formulas_[0].valueIn(state));
    return false;
  }

  Truth truthOf(const Evidence& /*evidence*/, bool sawEveryState,
                std::span<const Truth> /*parts*/) const override {
    return sawEveryState ? Truth::True : Truth::Unknown;
  }
};

/// Keeps a state with the most tokens, on the way to which the search looks for a pump.
class BoundednessChecker final : public Checker {
 public:
  using Checker::Checker;

  bool see(StateEvaluator& state, KeyView key, uint64_t depth, Evidence& evidence) override {
    const Value tokens = formulas_[0].valueIn(state);
    const bool ties = tokens == evidence.bound && evidence.fullest && evidence.fullest->depth == depth;
    if (tokens > evidence.bound || (ties && witnessOf(key, depth) < *evidence.fullest))
      evidence.fullest = witnessOf(key, depth);
    evidence.bound = std::max(evidence.bound, tokens);
    return false;
  }

  std::string faultOf(ClaimedRun& run) const override {
    return run.loopLeavesMoreTokens() ? "" : "it has no loop that leaves more tokens than it found";
  }

  std::string conclusion() const override { return ", and the loop leaves more tokens than it found"; }

 private:
  const char* lostBy(const Preserved& preserved) const override {
    return preserved.counts ? Checker::lostBy(preserved) : "boundedness";
  }
};

}  // namespace pidmc
