#pragma once

#include <set>

#include "structure/condition.hpp"

namespace pidmc {

/// What the structure of a net proves without a solver.
class Facts {
 public:
  /// Indices into `inequalities`.
  using Reasons = std::set<uint32_t>;

  explicit Facts(const FlatNet& net);

  /// No reachable marking gives the sum a larger value.
  std::optional<Value> ceilingOf(const Sum& sum, Reasons& reasons) const;
  std::optional<Value> ceilingOf(uint32_t slot) const {
    return ceilings_[slot].most == kNone ? std::nullopt : std::optional(ceilings_[slot].most);
  }
  /// The same in all reachable markings.
  Condition simplified(const Condition& condition, Reasons& reasons) const;

  std::vector<Inequality> inequalities;
  std::vector<bool> dead;  ///< by transition

 private:
  struct Ceiling {
    Value most = kNone;
    uint32_t reason = kNoIndex;
  };
  static constexpr Value kNone = std::numeric_limits<Value>::max();

  void findDead();
  void addMonotone();
  void tighten();
  void noteReason(uint32_t inequality, Reasons& reasons) const;

  const FlatNet& net_;
  std::vector<Ceiling> ceilings_;
  std::vector<uint32_t> constancy_;            ///< by slot: the equation that fixes it, if any
  std::vector<std::vector<uint32_t>> covers_;  ///< by slot: inequalities without negative factors
};

}  // namespace pidmc
