#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "model/source.hpp"

// The *machine* runs a model as flat code on a flat array of cells. To read this folder: this file and
// cell_map.hpp say where a state stands, code.hpp what runs on it, and cell_coder.hpp how it becomes a key.
namespace pidmc::machine {

/// The guesses that shape the machine's keys. They are made once, from a sample of states, and are kept in
/// the store. A state that they do not fit is *irregular*: it gets a general key, and is left to the
/// interpreter.
struct KeyPlan {
  /// A *table* has a slot for each value of its key columns, which holds one token, or a count if there are
  /// no other columns. Any other place is a *bag*, a sorted list of rows.
  struct Place {
    bool isTable = false;
    std::vector<uint32_t> keys;
    uint8_t countBits = 1;
  };

  /// The integers that are expected in a variable or a column. Others only make a key longer.
  struct Numbers {
    int64_t low = 0;
    uint8_t bits = 1;
  };

  std::vector<Place> places;
  /// For the shared variables, the locals of each process, and then each place's columns.
  std::vector<Numbers> numbers;
  std::vector<uint64_t> labels;  ///< the usual ones, which a key names by their number; ascending
  uint32_t mostNodes = 64, mostRows = 4;
};

/// Something that the machine leaves to the interpreter.
struct Obstacle : std::runtime_error {
  Obstacle(Position position, const std::string& reason) : std::runtime_error(reason), at(position) {}
  Position at;             ///< at offset 0 if it lies in no one place
  bool isCertain = false;  ///< code that gets there never gets past it
};

}  // namespace pidmc::machine
