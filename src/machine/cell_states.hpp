#pragma once

#include <optional>

#include "machine/cell_map.hpp"

// From a State to cells, and back: the bridge to the interpreter, and to whatever shows states. Neither
// direction is on the path of a regular edge.
namespace pidmc::machine {

/// Thrown for a state that would fit a larger Room.
struct NeedsRoom {
  bool forNodes;
};

/// Turns cells into values of a pool. Throws KeyError.
class ValueReader {
 public:
  ValueReader(const CellMap& map, ValuePool& pool);

  Value read(const Domain& type, const Value* cells);

  std::vector<Value> pids;  ///< by node; at first each one's number

 private:
  Value readScalar(const Domain& type, Value cell) const;

  const CellMap& map_;
  ValuePool& pool_;
};

/// Fills cells that are blank, and says which node each pid has got, if any. Returns the obstacle if the
/// state is irregular. Throws NeedsRoom.
std::optional<Obstacle> writeCells(const CellMap& map, const State& state, Value* cells,
                                   std::vector<Value>& nodes);

Obstacle crowdedPlace(const Net& net, size_t place);

/// The cells must be as a key has left them. Returns the pid of each node.
std::vector<Value> readCells(const CellMap& map, const Value* cells, State& state);

/// Returns false for a value with nodes or elements in it.
bool writeUsualEntry(const CellMap& map, const State& state, const Domain& type, Value value, Value* cells);

}  // namespace pidmc::machine
