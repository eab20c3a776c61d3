// A Forest sorts the children of a node, and so forgets their order. Where the order of siblings counts, it
// is therefore turned into depth: a run becomes a chain, and the tag of each edge says how the two are
// related. Two states then have the same forest just if the kept relations cannot tell them apart.
#include "machine/descent_code.hpp"

#include <utility>

namespace pidmc::machine {

DescentCode::DescentCode(const CellMap& map)
    : map_(map),
      descent_(map.relations),
      siblings_(map.reduction, map.relations),
      youngest_(2 * size_t{map.room.nodes}),
      edges_(map.room.nodes) {}

/// Nodes come after their ancestors and their elder siblings, so one pass backwards keeps the ancestors, and
/// one forwards finds each node's nearest kept ancestor and the member before it in its run.
bool DescentCode::hang(const Value* cells, Forest& forest, uint32_t firstChanged, uint32_t last) {
  const bool formsRuns = siblings_.formsRuns();
  const uint32_t first = formsRuns ? static_cast<uint32_t>(map_.firstPid) : firstChanged;
  const Value* const blocks = cells + map_.blocks;
  const Address size = map_.blockSize;
  Forest::Node* const nodes = forest.nodes.data();
  for (uint32_t node = last; keepsInactiveAncestors(map_.reduction) && node >= first; --node) {
    const Value above = blocks[node * size + CellMap::kAbove];
    if (nodes[node].kept && above != 0 && !std::exchange(nodes[above].kept, true)) sawOrphan_ = true;
  }
  const uint8_t childTag = tagBits() != 0 && descent_.knowsParents() ? kChild : kDistant;
  const bool holdsChildren = descent_.holdsChildren(), holdsOrphans = descent_.holdsOrphans();
  bool isClean = true;
  for (uint32_t node = first; node <= last; ++node) {
    if (!nodes[node].kept) continue;
    const Value* const header = blocks + node * size;
    Value above = header[CellMap::kAbove];
    bool isChild = header[CellMap::kIsChild] != 0;
    for (; above != 0 && !nodes[above].kept; above = blocks[above * size + CellMap::kAbove]) isChild = false;
    isClean = isClean && isChild;
    Edge edge{static_cast<uint16_t>((isChild ? holdsChildren : holdsOrphans) ? above : 0),
              static_cast<uint16_t>(node), isChild && above != 0 ? childTag : uint8_t{kDistant}};
    if (!formsRuns) {
      forest.move(node, edge.above, edge.tag);
      continue;
    }
    const uint16_t elder = std::exchange(youngest_[header[CellMap::kFamily]], node);
    const Value number = blocks[elder * size + CellMap::kNumber];
    if (elder != 0 && siblings_.joins(number, header[CellMap::kNumber]))
      edge = {elder, edges_[elder].head,
              siblings_.marksGaps() && number + 1 != header[CellMap::kNumber] ? kNextWithGap : kNext};
    edges_[node] = edge;
  }
  if (formsRuns) tieRuns(cells, forest, last);
  sawOrphan_ = sawOrphan_ || !isClean;
  return isClean || map_.reduction != Reduction::Stripped;
}

/// A node comes before its children, so its own edge is settled by the time that it is looked at.
inline void DescentCode::tieRuns(const Value* cells, Forest& forest, uint32_t last) {
  const Value* const blocks = cells + map_.blocks;
  const Address size = map_.blockSize;
  for (auto node = static_cast<uint32_t>(map_.firstPid); node <= last; ++node) {
    if (forest.nodes[node].kept) forest.move(node, edges_[node].above, edges_[node].tag);
    youngest_[map_.room.nodes + node] = 0;
    const uint16_t child = std::exchange(youngest_[node], 0);
    if (child == 0 || blocks[node * size + CellMap::kLive] == 0) continue;
    const Value number = blocks[child * size + CellMap::kNumber],
                spawned = blocks[node * size + CellMap::kSpawned];
    if (!siblings_.joins(number, spawned + 1)) continue;
    Edge& head = edges_[edges_[child].head];
    head.above = static_cast<uint16_t>(node);
    head.tag = siblings_.marksGaps() && number != spawned ? kTiedWithGap : kTied;
  }
}

/// The reverse of hang(). It invents the smallest numbers that give the same tags again.
void DescentCode::place(Value* cells, uint32_t node, uint32_t above, uint8_t tag) const {
  Value* const header = cells + map_.header(node, CellMap::kLive);
  if (tag > kNextWithGap || (above == 0 && tag != kDistant))
    throw KeyError("a pid in the key has no place in the tree");
  Value number = 1;
  if (tag >= kNext) {
    const Value* const elder = cells + map_.header(above, CellMap::kLive);
    for (const CellMap::Header cell : {CellMap::kAbove, CellMap::kIsChild, CellMap::kFamily})
      header[cell] = elder[cell];
    number = elder[CellMap::kNumber] + 1 + (tag == kNextWithGap);
  } else {
    header[CellMap::kAbove] = above;
    // A node at the top counts as a child: if it is an orphan, that was seen when it became one.
    header[CellMap::kIsChild] = above == 0 || tag != kDistant || !descent_.marksOrphans();
    header[CellMap::kFamily] = tag >= kTied ? above : map_.room.nodes + node;
  }
  if (keepsNumbers()) return;
  header[CellMap::kNumber] = number;
  // The next-pid moves on with each member of its run, and keeps the gap that the first has announced.
  if (header[CellMap::kFamily] < map_.room.nodes) {
    Value& spawned = cells[map_.header(header[CellMap::kFamily], CellMap::kSpawned)];
    spawned += tag >= kNext ? 1 + (tag == kNextWithGap) : 1 + (tag == kTiedWithGap);
  }
}

}  // namespace pidmc::machine
