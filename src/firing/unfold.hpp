#pragma once

#include <compare>
#include <variant>

#include "model/interrupt.hpp"
#include "model/net.hpp"

namespace pidmc {

/// One token value in one place.
struct Slot {
  uint32_t place = 0;
  std::vector<Value> values;

  bool operator==(const Slot&) const = default;
  bool operator<(const Slot& other) const {
    return place != other.place ? place < other.place : values < other.values;
  }
};

/// A net without colours that has the same state space: a counter for each token that may ever exist, and
/// a transition for each binding that may ever be enabled.
struct FlatNet {
  struct Amount {
    uint32_t slot;
    Value count;
  };
  struct Limit {
    std::vector<uint32_t> slots;
    Value below;  ///< their sum must be
  };
  struct Transition {
    uint32_t source = 0;
    std::vector<Value> binding;
    std::vector<Amount> needs;   ///< by slot, as is `effect`
    std::vector<Amount> effect;  ///< what is given less what is taken; for a slot in `resets`, what is given
    std::vector<Limit> limits;
    std::vector<uint32_t> resets;

    bool enabledIn(const std::vector<Value>& marking) const;
    /// Returns false if a count overflows.
    bool fire(std::vector<Value>& marking) const;
  };

  std::vector<Slot> slots;  ///< sorted
  std::vector<Value> initial;
  std::vector<Transition> transitions;  ///< by source
};

/// Bounds on the growth of a net by unfolding; a net without colours is always within them.
struct UnfoldLimits {
  size_t slots = 1 << 15;
  size_t bindings = 1 << 15;
  uint64_t attempts = 20'000'000;
  size_t rounds = 300;
  const Interrupt* interrupt = &Interrupt::never();  ///< it ends the unfolding as a limit does
};

/// The unfolding, or the reason why there is none. `knownSlots` are included whether or not they are found.
std::variant<FlatNet, std::string> unfold(const Net& net, const UnfoldLimits& limits,
                                          const std::vector<Slot>& knownSlots = {});

/// The unfolding as a net of plain places, named after their tokens and bindings.
Net plainNet(const Net& net, const FlatNet& flat);

}  // namespace pidmc
