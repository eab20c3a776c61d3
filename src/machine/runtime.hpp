#pragma once

#include <array>
#include <exception>
#include <memory>

#include "machine/code.hpp"
#include "machine/edge_recorder.hpp"
#include "machine/successors.hpp"

namespace pidmc::machine {

/// What code runs on: the cells, the trail of changes to them, and the choices that are open.
class Runtime {
 public:
  struct OpenChoice {
    Change* trail;
    Value cell, saved, resume;
  };
  /// All that native code looks at.
  struct Frame {
    Value* cells = nullptr;
    Change *top = nullptr, *trail = nullptr, *trailEnd = nullptr;
    OpenChoice *choice = nullptr, *choicesEnd = nullptr;
  };
  /// The most nodes that one path may pick. Each pick looks at all those before it.
  static constexpr size_t kMostPicks = 16;

  Runtime(const CellMap& map, CellCoder& coder, const Interrupt& interrupt);

  /// Makes room for the code's registers and constants. The other cells keep their values.
  void prepare(const Code& code);
  void reset() {
    undo();
    frame.choice = choices_.data();
  }
  void undo() {
    for (; frame.top != frame.trail; --frame.top) frame.cells[frame.top[-1].address] = frame.top[-1].old;
  }
  /// Runs a unit on any processor. Returns the result of its Stop.
  Address run(const Code& code, uint32_t start);

  // Helpers. A cell that is *at* something holds that thing's address.

  /// An edge of transition `base`, after `b` picks.
  static bool emit(Runtime& runtime, const Operation& operation);
  /// The same for one that may have a label, or fails an assertion if `step` is 1.
  static bool emitAny(Runtime& runtime, const Operation& operation);

  /// Notes the `step` cells at a for the recorder's site `base`.
  static bool note(Runtime& runtime, const Operation& operation);
  /// Of several replicas, a path has to pick only the first that it has not picked yet, and its edges count
  /// for the others too. This picks node `a` after `b` others, and is false if that is not needed.
  static bool pick(Runtime& runtime, const Operation& operation);
  /// a = a new child of b, which is live if `step` is 1.
  static bool addPid(Runtime& runtime, const Operation& operation);
  static bool isAncestor(Runtime& runtime, const Operation& operation);
  /// a = b / c, or the remainder if `step` is 1. It rounds down, or towards zero if `base` is 1.
  static bool divide(Runtime& runtime, const Operation& operation);
  /// `step` cells from those at b to those at a, which come first if they overlap; with a trail if `base`
  /// is 1.
  static bool copy(Runtime& runtime, const Operation& operation);
  /// The same with the value of b for each.
  static bool fill(Runtime& runtime, const Operation& operation);
  /// Notes the `step` cells at a in the trail.
  static bool keep(Runtime& runtime, const Operation& operation);
  /// Of the queue at b, whose elements have `step` cells.
  static bool removeFront(Runtime& runtime, const Operation& operation);
  /// Of `step` cells at b and at c.
  static bool areEqual(Runtime& runtime, const Operation& operation);
  /// a = the bits in the mask of `step` words at b.
  static bool countBits(Runtime& runtime, const Operation& operation);
  /// Steps a up to the next bit of that mask.
  static bool nextBit(Runtime& runtime, const Operation& operation);
  /// In the list at b, of rows of `step` cells: a = at the row that starts with the `base` cells at c.
  static bool findRow(Runtime& runtime, const Operation& operation);
  /// Adds the row at c unless the list has it, or removes it if it does; with a trail if `base` is 1.
  static bool addRow(Runtime& runtime, const Operation& operation);
  static bool removeRow(Runtime& runtime, const Operation& operation);
  /// For a bag: adds a to the count of the token at c. False if there are too few, or there is no room.
  static bool moveTokens(Runtime& runtime, const Operation& operation);

  Frame frame;
  Successors successors;
  bool makesKeys = true;
  EdgeRecorder* recorder = nullptr;  ///< while labelled edges are wanted
  /// Why a helper has returned false, where that is not the usual reason.
  Result trouble = kDone;
  std::exception_ptr thrown;

 private:
  bool count(const Operation& operation);
  bool set(Value* cell, Value value, bool withTrail);
  bool insertRow(Value* list, Value* row, const Value* cells, Address width, bool withTrail);
  bool eraseRow(Value* list, Value* row, Address width, bool withTrail);
  Value* at(Address cell) const { return frame.cells + frame.cells[cell]; }
  bool fail(Result reason) {
    trouble = reason;
    return false;
  }

  const CellMap& map_;
  CellCoder& coder_;
  const Interrupt& interrupt_;
  std::vector<Value> memory_;
  Address registers_ = 0;
  size_t constants_ = 0;
  std::unique_ptr<Change[]> trail_;
  std::vector<OpenChoice> choices_;
  std::array<uint32_t, kMostPicks> picks_{};
  std::array<uint64_t, kMostPicks + 1> weights_{1};
};

}  // namespace pidmc::machine
