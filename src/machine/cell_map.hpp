#pragma once

#include "machine/key_plan.hpp"
#include "model/state.hpp"
#include "pid/sibling_order.hpp"

namespace pidmc::machine {

/// An index into the cells. Those of the state are from 0 up.
using Address = int32_t;

/// How much the cells have room for. It grows as states need, and has no effect on keys. With 64 nodes, a set
/// of them is one word.
struct Room {
  uint32_t nodes = 64, rows = 4;
};

/// The least that has a node for each symmetric value. Throws Obstacle if the plan allows none.
Room smallestRoom(const Net& net, const KeyPlan& plan);

/// Where each part of a state stands among the cells, and in what form.
///
/// A *node* is a symmetric value or a pid. Nodes are numbered from 1, symmetric values first, and a cell
/// holds one by its number, or 0 for null. Other scalars are as in a State. Cells that are not in use are 0,
/// so equal values have equal cells.
///
///     record, array   its parts in a row; `[pid] T` has an entry for every node
///     T?              if T is composite, a flag and then a T
///     set             a *mask*, with a bit for each node or small number; or else a size and sorted elements
///     queue, bag      its size, and its elements; a row of a bag is its columns and then its count
///     table           slots, each a count and then the columns that are no keys
class CellMap {
 public:
  /// The first cells of each node's *block*. A pid's parent may have no node, so it knows its nearest
  /// ancestor that has one, whether that is its parent, and a number that only its siblings share.
  enum Header : Address { kLive, kPoint, kAbove, kIsChild, kFamily, kNumber, kSpawned, kHeaderCells };
  /// The first cells. kOnlyTransition is 0 for all, -1 for the steps of processes, and else 1 more than the
  /// selected one. Where kSelectsThread is set, the first variable must be kOnlyThread.
  enum Control : Address {
    kZero,
    kSkipsReplicas,
    kOnlyTransition,
    kSelectsThread,
    kOnlyThread,
    kNoted,
    kLastNode
  };

  struct Place {
    Address address = 0;           ///< of a table: where the slot would be if all its keys were 0
    std::vector<Address> strides;  ///< by column; 0 for those that are no keys
    std::vector<Address> offsets;  ///< by column, within a slot or a row
    Address width = 0;             ///< of a slot or a row
    bool isTable = false, hasData = false;
  };

  /// Cells that come once for each node.
  struct Stretch {
    Address address, width;
  };

  /// Throws Obstacle.
  CellMap(const Net& model, const KeyPlan& keys, Reduction folding, Relations kept, Room space);

  Address sizeOf(const Domain& type) const;
  Address offsetOf(const Domain& record, size_t field) const;
  /// The bits of a set that is a mask, and 0 for one that is a list.
  uint32_t maskBits(const Domain& set) const;
  static bool isNode(const Domain& type) { return type.isPid() || type.kind == Domain::Kind::Symmetric; }
  /// The least and the greatest cell of a scalar that is not null.
  std::pair<Value, Value> bounds(const Domain& type) const;
  Value cellOf(const Domain& type, Value constant) const;
  /// Of the number that a pid or a symmetric value has in a stored state, or of any other scalar.
  Value cellOfNumber(const Domain& type, Value number) const {
    return type.isPid() && number != kNull ? firstPid + number : cellOf(type, number);
  }

  Address header(Value node, Header cell) const {
    return blocks + static_cast<Address>(node) * blockSize + cell;
  }
  bool keepsDescent() const { return relations.bits != 0; }

  const Net& net;
  const KeyPlan& plan;
  const Reduction reduction;
  const Relations relations;
  const Room room;
  const bool hasPids;
  std::vector<Value> firstOfSymmetric;
  Value firstPid = 1;

  std::vector<Address> variables;
  std::vector<std::vector<Address>> locals;  ///< by process; in node 0's block
  std::vector<Place> places;
  Address blocks = 0, blockSize = 0;
  Address globalEnd = 0, end = 0;  ///< the stretches lie between
  std::vector<Stretch> stretches;

  /// The cells of a state with nothing in it. They are 0, but for the usual entries of `[pid]` arrays.
  std::vector<Value> blank;
  bool blankIsZero = true;

 private:
  Address claim(uint64_t cells);
  Address addStretch(Address width);
  Address addPlace(size_t index);
  void addUsualEntries();
  void requireCells(const Domain& type, Position at, bool mayBeUsual) const;
};

}  // namespace pidmc::machine
