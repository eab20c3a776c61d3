#pragma once

#include <optional>

#include "machine/cell_map.hpp"

// From a State to cells, and back.
namespace pidmc::machine {

/// Thrown for a state that would fit a larger Room.
struct NeedsRoom {
  bool forNodes;
};

/// Fills cells that are blank. Returns the obstacle if the state is irregular. Throws NeedsRoom.
std::optional<Obstacle> writeCells(const CellMap& map, const State& state, Value* cells);

Obstacle crowdedPlace(const Net& net, size_t place);

/// The cells must be as a key has left them.
void readCells(const CellMap& map, const Value* cells, State& state);

/// Returns false for a value with nodes or elements in it.
bool writeUsualEntry(const CellMap& map, const State& state, const Domain& type, Value value, Value* cells);

}  // namespace pidmc::machine
