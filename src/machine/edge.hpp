#pragma once

#include "pid/bits.hpp"
#include "pid/names.hpp"

// What the engines say about an edge beyond its target. A key forgets the names of pids, so whatever follows
// a thread along a run needs to know who acted, and what each is called afterwards.
namespace pidmc {

/// An edge of a stored state with its label. Pids and symmetric values in it are the *numbers* that they have
/// in that state: see Names.
struct Edge {
  /// The value of a variable of the transition, among which are the acting threads; something that its body
  /// has chosen; or whom it has given a Credit. Those of each role are in their order.
  struct Detail {
    enum class Role : uint8_t { Variable, Choice, Credit };

    Role role;
    uint32_t index;  ///< of the variable, or of the net's fairness
    const Domain* type;
    Value value;
  };

  Value valueOf(uint32_t variable) const {
    return std::ranges::find_if(details,
                                [&](const Detail& detail) {
                                  return detail.role == Detail::Role::Variable && detail.index == variable;
                                })
        ->value;
  }

  uint32_t transition = 0;
  bool failsAssertion = false;
  std::span<const Detail> details;
  ValuePool* pool = nullptr;  ///< of the composite values

  /// Both are empty unless the key was asked for. The second says what each name is in the target.
  KeyView key;
  std::span<const Name> renaming;
};

/// Some of a state's edges.
struct Selection {
  bool isAll() const { return group == kNoIndex && !thread; }

  /// A transition, or for packed markings one of the unfolding. Without one, a `thread` means the steps of
  /// its process.
  uint32_t group = kNoIndex;

  /// The number that the transition's first variable must have: a pid, or Promela's instance.
  std::optional<Value> thread;
};

/// Is shown an edge without its key, and says whether that is to be built. It may be asked twice.
using WantsKey = FunctionRef<bool(const Edge&)>;
using EdgeVisit = FunctionRef<void(const Edge&)>;

/// The type of what a Credit for the net's fairness `index` names.
inline const Domain& creditedType(const Net& net, uint32_t index) {
  static const Domain kNumber;
  const Fairness& fairness = net.fairness[index];
  if (fairness.variables[0] == kNoIndex) return kNumber;
  return net.transitions[fairness.transitions[0]].variables[fairness.variables[0]].domain;
}

/// A variable of a formula, and the number or the plain value that it has. The pids past those of the state
/// have ended, and nothing refers to them.
struct Argument {
  uint32_t variable;
  const Domain* type;
  Value value;
};

}  // namespace pidmc
