#pragma once

#include <memory>

#include "machine/expressions.hpp"
#include "machine/native_code.hpp"
#include "machine/runtime.hpp"

namespace pidmc::machine {

/// A model's code and cells for one Room. One per thread.
class Machine {
 public:
  /// A formula that has been compiled, unless it has no `start`.
  struct Formula {
    std::optional<uint32_t> start;
    Address result = 0;
    bool asksAboutEdges = false, asksAboutTransitions = false;
    Address arguments = 0;  ///< the first of their cells
  };

  /// Labelled code can do all that the other can, a little more slowly.
  enum class Labels : uint8_t { No, Yes };

  /// Throws Obstacle.
  Machine(const Net& net, const KeyPlan& plan, Reduction reduction, Relations kept, Room room,
          const Interrupt& interrupt, Labels labels = Labels::No);
  Machine(const Machine&) = delete;

  const CellMap& map() const { return map_; }
  const CellCoder& coder() const { return coder_; }
  /// The operations, their native code, and what it takes to make that.
  uint64_t codeBytes() const { return code_.operations.size() * 4 * sizeof(Operation); }
  /// The parts of the model that send a state to the interpreter whenever they are reached.
  std::vector<Obstacle> obstacles() const;

  /// Throws KeyError and NeedsRoom.
  void load(KeyView key) { coder_.decode(key, runtime_.frame.cells); }
  void read(State& state, Names& names) const;

  /// Of the loaded state.
  Value pids() const { return runtime_.frame.cells[CellMap::kLastNode] + 1 - map_.firstPid; }

  Value headerOf(Value pid, CellMap::Header cell) const {
    return runtime_.frame.cells[map_.header(map_.firstPid + pid, cell)];
  }

  /// The key of a state, which takes the place of the loaded one, and its `names` there; or why it has none.
  /// Throws NeedsRoom.
  std::optional<Obstacle> encode(const State& state, std::vector<uint64_t>& key, Names* names = nullptr);

  /// Finds the edges of the loaded state. Anything but kDone means that the interpreter has to.
  Address expand(bool makesKeys, bool skipsReplicas, Selection selection = {});

  /// The same with labelled code. It visits all the edges, or none.
  Address forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit);
  const Successors& successors() const { return runtime_.successors; }
  Obstacle obstacleOf(Address result) const;

  /// Only the variables and types of the arguments count here.
  Formula compile(const Expr& formula, std::span<const Argument> arguments);
  /// If it asks about edges, expand() must have found them. Nothing if the interpreter has to evaluate it.
  std::optional<Value> evaluate(const Formula& formula, std::span<const Argument> arguments);

  void noteStatementsRun(std::vector<uint8_t>& ran) const;

 private:
  /// A part of the model that priorities can disable: a transition, or all processes.
  struct Unit {
    uint32_t start = 0;
    std::optional<uint32_t> probe;  ///< only if it matters whether it is enabled when it is outranked
    Value priority = 0;
    std::vector<uint32_t> yieldsTo;  ///< units
  };

  void compileUnits();
  Unit compileUnit(uint32_t transition, bool isYieldedTo);
  void link();
  Address run(uint32_t start);
  Address expandByPriority();
  Address expandSelection(Selection selection);

  const CellMap map_;
  CellCoder coder_;
  std::optional<EdgeRecorder> recorder_;
  Code code_;
  Assembler assembler_;
  const EdgeCells edges_;
  const Address ran_;
  Expressions expressions_;
  Runtime runtime_;
  NativeCode native_;
  std::vector<Unit> units_;
  std::vector<uint32_t> order_;  ///< of the units: each after those that outrank it; empty without priorities
  std::vector<uint8_t> enabled_;  ///< by unit, if there were no priorities
  std::vector<uint32_t> shownEnabled_;
};

}  // namespace pidmc::machine
