#pragma once

#include <span>
#include <string>

#include "structure/condition.hpp"

namespace pidmc {

/// A marking that knows its enabled transitions and the truth of some conditions. A change costs as much as
/// what it touches, however large the net is.
class TokenGame {
 public:
  /// Thrown by a firing that would take a count past kMostTokens. The game is then of no more use.
  struct Overflow {};

  TokenGame(const FlatNet& net, std::span<const Condition> watched);

  const SlotCounts& marking() const { return marking_; }
  /// In no fixed order; the latest to be enabled tend to come last.
  const std::vector<uint32_t>& enabled() const { return enabled_; }
  bool isEnabled(uint32_t transition) const { return unmet_[transition] == 0; }

  void fire(uint32_t transition);
  /// Takes back the last firing, if nothing else has changed the marking since.
  void undo();

  /// A key lists how the marking differs from the initial one, whose key is empty.
  void writeKey(std::string& key) const;
  void writeKeyAfter(uint32_t transition, std::string& key);
  void jumpTo(std::string_view key);

  bool holds(size_t watched) const { return gates_[watched].holds; }
  /// The value of a watched condition's sum.
  Value sumOf(size_t watched) const { return gates_[watched].level; }
  /// Roughly, the tokens that have to move until it holds.
  Value distance(size_t watched) const;
  /// One of the watched conditions that hold, and have not been named since they last began to.
  std::optional<uint32_t> nextRisen();

 private:
  /// A part of a condition. The first ones are the whole conditions, and the parts of each stand together.
  struct Gate {
    Condition::Kind kind;
    bool holds = false;
    uint32_t parent = kNoIndex, firstPart = 0, parts = 0;
    Value level = 0, most = 0;  ///< the sum, or the number of parts that hold
  };
  struct Need {
    uint32_t transition;
    Value count;
  };
  struct Inhibitor {
    uint32_t transition;
    Value room;  ///< it inhibits while this is not positive
  };
  struct Listeners {
    std::vector<Need> needs;  ///< ascending by count
    std::vector<uint32_t> inhibitors;
    Sum gates;
  };

  void addGate(uint32_t index, const Condition& condition);
  bool shouldHold(const Gate& gate) const;
  void refresh(uint32_t gate);
  void set(uint32_t slot, Value count);
  void store(uint32_t slot, Value count);
  void meet(uint32_t transition, bool isMet);
  void noteDeadness();
  template <class Set>
  void apply(uint32_t transition, const Set& set);

  const FlatNet& net_;
  SlotCounts marking_;
  std::vector<uint64_t> differs_, wanted_;  ///< bits by slot
  std::vector<Listeners> listeners_;
  std::vector<Inhibitor> inhibitors_;
  std::vector<uint32_t> unmet_, positions_, enabled_;
  std::vector<Gate> gates_;
  std::vector<uint32_t> deadnessGates_;
  std::vector<uint32_t> risen_;
  std::vector<bool> hasRisen_;
  bool wasDead_ = false;
  Sum replaced_, peeked_;  ///< old counts
};

}  // namespace pidmc
