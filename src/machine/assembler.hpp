#pragma once

#include <map>
#include <unordered_map>

#include "machine/code.hpp"

namespace pidmc::machine {

/// Adds operations to a Code, a *unit* at a time. A unit has its own registers and labels, and ends in a
/// Stop.
class Assembler {
 public:
  using Kind = Operation::Kind;
  struct Label {
    uint32_t id;
  };

  explicit Assembler(Code& code) : code_(code) {}

  /// Returns where the unit starts.
  uint32_t beginUnit();
  void endUnit();

  Address constant(Value value);
  std::optional<Value> constantIn(Address cell) const { return code_.constantIn(cell); }
  /// Cells that keep their values from one unit to the next.
  Address lasting(size_t count);
  Address registers(Address count = 1);
  /// Registers that were handed out after `mark = usedRegisters()` can be given back.
  Address usedRegisters() const { return used_; }
  void releaseRegisters(Address mark) { used_ = mark; }

  Label label();
  void bind(Label label) { targets_[label.id] = size(); }
  Label here();
  Label stop(Result result);
  Label stop(const Obstacle& obstacle);
  /// How often the code so far may have met a model error.
  size_t risks() const { return risks_; }

  void add(Operation operation, Label to = {0});
  void jump(Label to) { add({Kind::Jump}, to); }
  void jumpIf(Kind test, Address left, Address right, Label to) { add({test, 0, left, right}, to); }
  void move(Address to, Address from) { add({Kind::Move, to, from}); }
  /// What a helper finds in its Operation.
  struct Arguments {
    Address a = 0, b = 0, c = 0, base = 0, step = 0;
  };
  /// If the helper returns false, the code goes on at `to`, or else gives the state up.
  void call(Helper helper, Arguments with, std::optional<Label> to = std::nullopt) {
    add({Kind::Call, with.a, with.b, with.c, with.base, with.step, 0, helper}, to ? *to : stop(kTooMuchWork));
  }
  /// Returns a new register with the result.
  Address compute(Kind kind, Address left, Address right = CellMap::kZero, Label to = {0});

  /// What has been added since a mark can be taken back.
  struct Mark {
    uint32_t size;
    size_t risks, obstacles;
  };
  Mark mark() const { return {size(), risks_, code_.obstacles.size()}; }
  void takeBack(const Mark& mark);

 private:
  uint32_t size() const { return static_cast<uint32_t>(code_.operations.size()); }
  Label stopWith(Address result);

  Code& code_;
  std::unordered_map<Value, Address> constants_;
  uint32_t start_ = 0;
  Address used_ = 0;
  std::vector<uint32_t> targets_;
  std::map<Address, Label> stops_;
  size_t risks_ = 0;
};

}  // namespace pidmc::machine
