#pragma once

#include "model/net.hpp"

namespace pidmc {

/// One form of fairness. A run owes it for each value of `type` apart: for each thread, or each value of the
/// `per` variable.
struct FairnessConstraint {
  bool strong = false;
  std::optional<Domain> type;  ///< none for the fairness of a whole transition
  std::vector<uint32_t> transitions;
  uint32_t process = kNoIndex;
  Position at;
};

/// All the fairness of a net.
struct FairnessConstraints {
  /// A firing pays `constraint` for the value of `variable`, if it has one.
  struct Payment {
    uint32_t constraint, variable;
  };

  explicit FairnessConstraints(const Net& net);

  /// The constraint that a Credit pays, without making it due.
  uint32_t creditedBy(const Instruction& credit) const { return firstDeclared + credit.index; }

  /// Whether it matters which binding fires, or along which way.
  bool askForBindings() const;
  /// Whether there is any but the weak fairness of whole transitions.
  bool goBeyondWeakTransitions() const;

  std::vector<FairnessConstraint> all;
  std::vector<std::vector<Payment>> paidBy;  ///< by transition
  uint32_t firstDeclared = 0;                ///< that of the net's first Fairness
  bool hasCredits = false;
};

/// `process 'P'`, or the names of its transitions.
std::string subjectOf(const Net& net, const FairnessConstraint& constraint);

}  // namespace pidmc
