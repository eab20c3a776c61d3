#pragma once

#include "formats/promela/exprs.hpp"

namespace pidmc::promela {

/// Writes the body of a transition as an assembler would: each instruction leads to the next, unless it
/// jumps.
class Body {
 public:
  struct Label {
    uint32_t index;
  };

  /// `budget` is shared by all bodies; it counts instructions and their terms.
  explicit Body(uint64_t& budget) : budget_(budget) { bind(label()); }

  Label label();
  void bind(Label label);
  void jump(Label to) { lead({to.index}); }
  /// Throws Mistake, at `position`, when the budget is spent.
  void add(Instruction instruction);

  void assign(const Place& target, Expr value);
  void await(Expr condition);
  /// Goes on if the condition holds.
  void unless(Expr condition, Label otherwise);
  /// Returns a label for each branch. With none, the way has to wait.
  std::vector<Label> fork(size_t branches, const std::string& name);
  void dispatch(Expr index, const std::vector<Label>& targets);
  void finish() {
    add({Instruction::Kind::Finish});
    open_ = kNoIndex;
  }
  /// Writes `round` in a loop that goes on while the condition holds.
  void repeat(Expr condition, FunctionRef<void()> round);
  /// Writes `each` for every case that holds, each on a branch of its own.
  template <class Thing, class Each>
  void forkCases(std::vector<Case<Thing>> cases, const std::string& name, const Each& each) {
    const std::vector<Label> branches = fork(cases.size(), name);
    for (size_t index = 0; index < cases.size(); ++index) {
      bind(branches[index]);
      await(std::move(cases[index].condition));
      each(cases[index].thing);
    }
  }
  /// Writes `each` for the first case that holds; `failure` is evaluated if none does.
  template <class Thing, class Each>
  void forCase(const std::vector<Case<Thing>>& cases, const Expr& failure, const Each& each) {
    const Label done = label();
    for (const auto& [condition, thing] : cases) {
      const Label next = label();
      unless(condition, next);
      each(thing);
      jump(done);
      bind(next);
    }
    await(failure);
    bind(done);
  }

  /// What can be reached, in an order in which only loops lead back, and each to a Round.
  std::vector<Instruction> finished();

  Position position;  ///< of what is being written

 private:
  void lead(std::vector<uint32_t> next);
  uint32_t afterSkips(uint32_t index) const;

  uint64_t& budget_;
  std::vector<Instruction> code_;
  uint32_t open_ = kNoIndex;  ///< the instruction that leads to the next one
};

}  // namespace pidmc::promela
