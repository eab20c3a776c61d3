#pragma once

#include "machine/expressions.hpp"

namespace pidmc::machine {

/// How many nodes a path has picked so far, of which each may stand for its replicas.
class Picks {
 public:
  /// Without `enabled`, every node is tried.
  Picks(Expressions& expressions, bool enabled) : out_(expressions.out), enabled_(enabled) {}

  void pick(Address node, Assembler::Label skip);
  /// Moves the count into a register, for paths that pick differently. Each pick() then needs a notePick()
  /// after its choice.
  void countAtRunTime();
  void notePick();
  Address count() const { return counter_ ? *counter_ : out_.constant(count_); }
  /// The picks so far still count.
  void disable() { enabled_ = false; }

 private:
  Assembler& out_;
  bool enabled_;
  Value count_ = 0;
  std::optional<Address> counter_;
};

/// Makes `self` and the locals those of a thread. `frame` holds the shift of its block.
void enterThread(Expressions& expressions, uint32_t process, Address thread, Address frame);

/// Compiles the instructions of a transition. `finish(point)` is to compile what a path does at its end,
/// before its edge is emitted. The code goes to `done` after the last path, with the trail undone. `ran` is a
/// flag for each statement.
void compileBody(const Transition& transition, uint32_t index, Expressions& expressions, Picks picks,
                 Address ran, Assembler::Label done, FunctionRef<void(uint32_t point)> finish);

}  // namespace pidmc::machine
