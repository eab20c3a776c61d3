#pragma once

#include "machine/cell_map.hpp"

// The machine's code: three-address operations on one array of cells, with a trail and a stack of choices for
// backtracking. Registers and constants are cells too, so an operand has only one form. Runtime::run()
// defines what each operation does, and NativeCode does the same faster.
namespace pidmc::machine {

class Runtime;
struct Operation;

/// What is too long for an operation of its own. If it returns false, the code goes on at `to`.
using Helper = bool (*)(Runtime&, const Operation&);

/// `a`, `b` and `c` are cells: of the state, constants after those, or registers before them. `base` and
/// `step` are numbers. The code has no errors of its own: whatever might be one ends in a Stop, and the
/// interpreter does that state again.
struct Operation {
  enum class Kind : uint8_t {
    Move,  ///< a = b
    Add,   ///< a = b + c, or on overflow to `to`; likewise the next two
    Subtract,
    Multiply,
    Divide,  ///< rounds down; c is above 0, as for Modulo
    Modulo,
    Min,
    Max,
    And,
    Or,
    AndNot,  ///< a = b & ~c
    Bit,     ///< a = 1 << b % 64
    Word,    ///< a = b / 64 + c
    Scale,   ///< a = b * step + c
    Load,    ///< a = cell[base + b]
    Put,     ///< cell[base + b] = c
    Store,   ///< the same with a note in the trail, or to `to` if that is full
    Jump,
    IfEqual,  ///< of b and c, to `to`; likewise the next three
    IfNotEqual,
    IfLess,
    IfLessEqual,
    IfOutside,  ///< if b is below c, or more than a above it
    IfBit,      ///< if b has the bit c % 64
    IfNoBit,
    Next,    ///< steps a up, and goes to `to` unless it has passed b
    Scan,    ///< steps a up until cell[base + c + a * step] is not 0, or to `to` when it has passed b
    Switch,  ///< to where the b-th of the `step` jumps after it goes
    Choice,  ///< notes that a Fail goes to `to`, with the trail and the cell a as they are now
    Fail,
    Undo,  ///< of the whole trail
    Call,
    Stop,  ///< with the result `base`
  };

  Kind kind;
  Address a = 0, b = 0, c = 0;
  Address base = 0, step = 0;
  uint32_t to = 0;
  Helper helper = nullptr;
};

/// What a Stop says. Greater numbers are obstacles.
enum Result : Address {
  kDone,
  kModelError,
  kTooMuchWork,
  kNeedsNodes,
  kNeedsRows,
  kIrregularSuccessor,
  kFirstObstacle
};

struct Code {
  /// The value of a cell that never changes.
  std::optional<Value> constantIn(Address cell) const {
    if (cell == CellMap::kZero) return 0;
    if (cell < firstConstant || isFixed[cell - firstConstant] == 0) return std::nullopt;
    return constants[cell - firstConstant];
  }

  Address firstConstant = 0;
  std::vector<Operation> operations;
  std::vector<Value> constants;  ///< the cells after the state's; a few of them do change
  std::vector<uint8_t> isFixed;  ///< by constant: it does not
  Address registers = 0;
  std::vector<Obstacle> obstacles;
};

}  // namespace pidmc::machine
