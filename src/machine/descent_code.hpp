#pragma once

#include "machine/forest.hpp"

namespace pidmc::machine {

/// Turns what a key keeps of the pid relations into the edges of a Forest, and back. It is the pid-tree of
/// pid/tree.hpp, except that only the first of a run hangs under the run's anchor, and each other member
/// under the one before it.
class DescentCode {
 public:
  explicit DescentCode(const CellMap& map);

  unsigned tagBits() const { return siblings_.formsRuns() ? 3 : descent_.marksOrphans(); }
  bool isFlat() const { return !map_.keepsDescent(); }
  bool keepsNumbers() const { return siblings_.keepsNumbers(); }

  /// The nodes that are `kept` are the active ones; ended ancestors are added where the reduction keeps them.
  /// Returns false for a stripped tree with orphans, whose order a forest cannot tell.
  /// The nodes before `firstChanged` hang as they did, unless siblings are related.
  bool hang(const Value* cells, Forest& forest, uint32_t firstChanged, uint32_t last);

  /// Fills the header of a node that has been read, with its number if that is kept. Throws KeyError.
  void place(Value* cells, uint32_t node, uint32_t above, uint8_t tag) const;

  bool sawOrphan() const { return sawOrphan_; }

 private:
  /// Tied is for the run that ends in its anchor's next-pid.
  enum Tag : uint8_t { kDistant, kChild, kTied, kTiedWithGap, kNext, kNextWithGap };

  void tieRuns(const Value* cells, Forest& forest, uint32_t last);

  const CellMap& map_;
  const Descent descent_;
  const SiblingOrder siblings_;
  struct Edge {
    uint16_t above, head;  ///< the second is the first of its run
    uint8_t tag;
  };
  std::vector<uint16_t> youngest_;  ///< by family
  std::vector<Edge> edges_;
  bool sawOrphan_ = false;
};

}  // namespace pidmc::machine
