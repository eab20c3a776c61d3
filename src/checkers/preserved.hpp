#pragma once

#include "model/analysis.hpp"

namespace pidmc {

/// What a run's stored states and edges still say about the unreduced system. The manifest keeps it, and
/// verdicts, queries and deep checks ask here first. Folding pid-trees is a bisimulation, so it loses
/// only atoms; a reduction that leaves out states or edges must give up counts, and maybe logics.
struct Preserved {
  /// The numbers are part of the store format.
  enum Logic : uint8_t { kStateFormulas = 1, kLtlWithoutNext = 2, kLtl = 4, kCtl = 8, kEveryLogic = 15 };

  bool keeps(Logic logic) const { return (logics & logic) != 0; }

  /// Why the stored states cannot be counted or listed as all that are reachable, with all their edges; empty
  /// if they can.
  std::string obstacleToCounting() const {
    return counts ? "" : "this store's reduction leaves out reachable states or edges";
  }

  bool counts = true;
  Relations relations;  ///< atoms that use any other have no meaning in a stored state
  uint8_t logics = kEveryLogic;
};

}  // namespace pidmc
