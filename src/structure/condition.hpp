#pragma once

#include <algorithm>
#include <utility>

#include "firing/unfold.hpp"

namespace pidmc {

using SlotCounts = std::vector<Value>;

/// Slots with their factors, ascending, none of them zero.
using Sum = std::vector<FlatNet::Amount>;

/// No count and no weight may pass the first, and the factors of a sum not the second, so sums never
/// overflow.
constexpr Value kMostTokens = Value{1} << 40, kMostFactors = Value{1} << 21;

/// Sorts, and adds up the factors of each slot.
Sum normalised(Sum terms);
Sum opposite(Sum sum);
Value valueOf(const Sum& sum, const SlotCounts& marking);
Value factorOf(const Sum& sum, uint32_t slot);
/// What a transition adds to a sum, apart from its resets.
Value changeOf(const Sum& sum, const FlatNet::Transition& transition);

/// A set of markings of a FlatNet. It has no negation, so more markings in a part are more in the whole.
struct Condition {
  enum class Kind : uint8_t { All, Any, AtMost, Dead, Alive };

  static Condition constant(bool truth) { return {truth ? Kind::All : Kind::Any}; }
  /// These three simplify what they are given.
  static Condition atMost(Sum sum, Value most);
  static Condition atLeast(Sum sum, Value least) { return atMost(opposite(std::move(sum)), -least); }
  static Condition joined(Kind kind, std::vector<Condition> parts);
  static Condition enabling(const FlatNet::Transition& transition);

  bool is(bool truth) const { return kind == (truth ? Kind::All : Kind::Any) && parts.empty(); }
  bool mentions(Kind wanted) const;
  Condition negated() const;
  bool holdsIn(const SlotCounts& marking, bool isDead) const;

  template <class Visit>
  void forEachSlot(const Visit& visit) const {
    for (const FlatNet::Amount& term : sum) visit(term.slot);
    for (const Condition& part : parts) part.forEachSlot(visit);
  }
  /// With `change(leaf)` in the place of each leaf.
  template <class Change>
  Condition rewritten(const Change& change) const {
    if (kind != Kind::All && kind != Kind::Any) return change(*this);
    std::vector<Condition> changed;
    changed.reserve(parts.size());
    for (const Condition& part : parts) changed.push_back(part.rewritten(change));
    return joined(kind, std::move(changed));
  }

  Kind kind = Kind::All;
  Sum sum;
  Value most = 0;
  std::vector<Condition> parts;
};

/// Something that holds in every reachable marking.
struct Inequality {
  Sum sum;
  Value most = 0;
  bool isEquation = false;
};

}  // namespace pidmc
