#pragma once

#include <deque>

#include "firing/crossings.hpp"
#include "model/evaluator.hpp"
#include "model/interrupt.hpp"

namespace pidmc {

/// Something that was chosen on a path. Together they tell it from the other paths of its binding.
struct Choice {
  const std::string* name;
  const Domain* type;
  Value value;
  bool isForced = false;  ///< it is known to have had no other option
};

/// A Note or a Credit that a path has passed, and the values of its arguments; a model error in one leaves it
/// out. Or a step's test, and how it came out.
struct Note {
  const Instruction* instruction;
  std::vector<std::optional<Value>> values;
  uint64_t leftOut = 0;  ///< of a very long path, the notes just before this one
};

/// Runs a transition's body on a concrete state, along each of its paths in turn. It changes the state in
/// place, and notes each change so as to go back to the last choice. Throws ModelError, and then leaves the
/// state half changed.
class PathEnumerator {
 public:
  /// Is given the instruction that a path has got to, and returns whether to go on.
  using Visit = FunctionRef<bool(uint32_t)>;

  /// The running thread, if any, and where the locals start in the state's cells.
  struct Runner {
    uint32_t self = 0, frame = 0;
  };

  /// Statements that run are marked in `ran`.
  PathEnumerator(State& state, std::vector<uint8_t>& ran, const Interrupt& interrupt)
      : state_(state), ran_(ran), interrupt_(interrupt) {}

  /// Visits the Finish of each path, or the Assert that it fails, and restores the state. Returns false if
  /// `visit` did.
  bool run(const Transition& transition, Runner runner, Value* variables, Visit visit) {
    return runWithin(transition, runner, variables, {0, static_cast<uint32_t>(transition.body.size())},
                     visit);
  }

  /// The same for a stretch of the body. A path also ends at the first instruction outside it.
  struct Stretch {
    uint32_t begin, end;
  };
  bool runWithin(const Transition& transition, Runner runner, Value* variables, Stretch stretch, Visit visit);

  /// During a visit: what the path has chosen, if it keeps notes, and the tokens that it has moved.
  const std::vector<Choice>& choices() const { return choices_; }
  const Step& tokensMoved() const { return moved_; }
  const std::vector<Note>& notes() const { return notes_; }

  bool keepsNotes = false;
  uint64_t rounds = 0;  ///< of all loops so far

 private:
  struct Change {
    enum class Kind : uint8_t { Cell, Variable, Counter } kind;
    size_t index;
    Value old;
  };
  struct Marks {
    size_t changes, tokens, tokenCells, pids, cells, choices, notes;
  };
  /// An instruction with options that are yet to be tried.
  struct Branching {
    uint32_t instruction;
    uint64_t option;
    Marks marks;
  };

  Marks marks() const;
  void goBackTo(const Marks& marks);
  void set(Change::Kind kind, size_t index, Value value);
  Value& slot(Change::Kind kind, size_t index);
  void assign(Actor& actor, const Expr& target, Value value);
  ValuePool::List paid(Actor& actor, uint32_t credit);
  void takeNote(Actor& actor, const Instruction& instruction);
  void moveTokens(const Instruction& instruction, const Value* token, Value count);

  /// These return the next instruction, or kNoIndex if the path has to wait.
  uint32_t execute(Actor& actor, uint32_t at, uint64_t option);
  uint32_t useQueue(Actor& actor, const Instruction& instruction);
  uint32_t useTokens(Actor& actor, uint32_t at, uint64_t option);
  uint32_t nextRound(Actor& actor, uint32_t loop);
  void countRound(uint32_t at);
  [[noreturn]] void refuseEndlessLoop() const;
  bool hasBeenDone(uint32_t at, Crossings& crossings);
  void leaveOpen(uint32_t at, uint64_t option);
  bool isBlocked(Actor& actor, uint32_t at);
  void choose(const Choice& choice) {
    if (keepsNotes) choices_.push_back(choice);
  }
  void shortenRecords();
  void requireRoom();

  State& state_;
  std::vector<uint8_t>& ran_;
  const Interrupt& interrupt_;
  const Transition* transition_ = nullptr;
  Runner runner_;
  Value* variables_ = nullptr;
  /// For each instruction: its rounds, and a For's list and position, or whom a Credit has paid. Then for
  /// each crossing, whether it is on the path at hand.
  std::vector<Value> counters_;
  std::deque<Change> changes_;
  Step moved_;
  std::vector<Choice> choices_;
  std::vector<Note> notes_;
  std::deque<Branching> open_;
  size_t mostBytes_ = 0;
  uint32_t lastLoop_ = 0;
  Marks before_{};  ///< the instruction at hand
};

}  // namespace pidmc
