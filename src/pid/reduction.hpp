#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "model/analysis.hpp"

namespace pidmc {

/// Two states are *equivalent* if renaming pids turns one into the other and keeps the four relations, among
/// the pids and the live threads' next ones (docs/reductions.md).
///
/// How much a pid-tree forgets; each forgets more than the one before. In the examples, thread 1 is live, and
/// its ended children 1.1 and 1.3 have left the orphans a(1.1.1) and b(1.3.1). The numbers are part of the
/// store format.
enum class Reduction : uint8_t {
  /// Nothing: every number is kept.
  None = 0,

  /// The paper's *expanded* tree forgets numbers. Inactive ancestors (○) keep their nodes, so it grows for
  /// ever along a chain of threads that each start one and end.
  ///
  ///     1 ┬ ○ ─ a
  ///       └ ○ ─ b
  Expanded = 1,

  /// The paper's *stripped* tree has nodes for active pids alone. An orphan hangs under its nearest active
  /// ancestor, and orphans stay in *hierarchical order*: shorter pids first, then by their numbers.
  ///
  ///     1 ┬╌ a
  ///       └╌ b
  ///
  /// A state is *clean* if it has no orphan: every active pid but 1 has an active parent. Among clean
  /// states, trees are equal exactly for equivalent ones. This state is not clean: exchanging a and b gives
  /// an equivalent state with another tree, as no relation orders 1.1.1 and 1.3.1.
  Stripped = 2,

  /// A *complete* key is equal exactly for equivalent states, clean or not. The runs under a node are a
  /// multiset, sorted by their own bits, and 1 is an orphan like any other.
  ///
  ///     1 ╌ {a, b}
  Complete = 3,

  /// Complete for just the relations that the model uses. With none:
  ///
  ///     {1, a, b}
  Auto = 4,
};

constexpr std::array<std::string_view, 5> kReductionNames = {"none", "expanded", "stripped", "complete",
                                                             "auto"};

inline std::string_view nameOf(Reduction reduction) {
  return kReductionNames[static_cast<size_t>(reduction)];
}

inline std::optional<Reduction> reductionWithName(std::string_view name) {
  const auto* found = std::ranges::find(kReductionNames, name);
  if (found == kReductionNames.end()) return std::nullopt;
  return static_cast<Reduction>(found - kReductionNames.begin());
}

constexpr bool keepsInactiveAncestors(Reduction reduction) { return reduction <= Reduction::Expanded; }
constexpr bool keepsHierarchicalOrder(Reduction reduction) { return reduction <= Reduction::Stripped; }

/// The relations that keys preserve under `reduction`, for a net that uses `used`.
inline Relations keptRelations(Reduction reduction, Relations used) {
  return reduction == Reduction::Auto ? used : Relations{Relations::kAll};
}

/// What a key keeps of who descends from whom, which decides where a run hangs.
class Descent {
 public:
  explicit Descent(Relations kept)
      : parent_(kept.has(Relations::kParent)), ancestor_(kept.has(Relations::kAncestor)) {}

  /// Otherwise children hang under the root, unless their parent's next-pid is in their run.
  bool holdsChildren() const { return parent_ || ancestor_; }
  /// Otherwise orphans hang under the root, not under their nearest active ancestor.
  bool holdsOrphans() const { return ancestor_; }
  bool knowsParents() const { return parent_; }
  /// Whether both hang under one node, and have to be told apart.
  bool marksOrphans() const { return parent_ && ancestor_; }

 private:
  bool parent_, ancestor_;
};

}  // namespace pidmc
