#pragma once

#include "structure/condition.hpp"

namespace pidmc {

/// A smaller net that reaches the same counts in the observed slots. Each of its markings is the part of a
/// marking that the whole net reaches.
struct ShrunkNet {
  enum class Keeps : uint8_t {
    Counts,
    /// It also reaches a deadlock with those counts just if the whole net does; there, transitions that were
    /// put off may have to fire first.
    Deadlocks,
    Edges,  ///< it loses only dead transitions; even duplicates differ in the fairness that they pay
  };

  /// The `dead` transitions never fire.
  ShrunkNet(const FlatNet& whole, const std::vector<bool>& dead, std::vector<bool> observed, Keeps keeps);

  /// Of slots that are kept.
  Sum renamed(Sum sum) const;
  Condition renamed(const Condition& condition) const;

  FlatNet net;
  std::vector<uint32_t> slotOf;   ///< by slot of the whole net; kNoIndex if it is gone
  std::vector<uint32_t> origins;  ///< the reverse
  /// The whole net's transitions that lead to the initial marking, and that each transition stands for.
  std::vector<uint32_t> prelude;
  std::vector<std::vector<uint32_t>> recipes;
};

}  // namespace pidmc
