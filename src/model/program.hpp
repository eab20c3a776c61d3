#pragma once

#include <string>
#include <vector>

#include "model/expression.hpp"

// What a *program* has beyond a net: variables, processes, and transitions with a body of instructions. Each
// step of a process is a transition, which a thread can take while it stands at that step's control point.
namespace pidmc {

constexpr uint32_t kNoIndex = ~uint32_t{0};

/// A loop that runs this many rounds in one step is a model error.
constexpr Value kMostRounds = 1'000'000;

/// A body is a graph of these. Each path from its first instruction to a Finish on which nothing has to wait
/// is an edge.
struct Instruction {
  using Kind = InstructionKind;

  /// For a Finish in an outline: whether other threads get to move before this one goes on.
  enum class Pause : uint8_t { Always, IfBlocked, Never };

  Kind kind = Kind::Skip;
  Position at;
  Expr value, target;
  std::vector<Expr> arguments;
  uint32_t index = kNoIndex, variable = kNoIndex;
  std::vector<uint32_t> next;
  uint32_t statement = kNoIndex;  ///< the one that has run when this is passed
  std::string name;               ///< of what it chooses, for traces
  bool isStepsTest = false;       ///< a Branch outside any `atomic`, whose outcome a trace tells

  Pause pause = Pause::Always;

  /// For a For: its result must not depend on the order; and that could not be proved, so each run checks it.
  bool unordered = false, checksOrder = false;
  std::vector<bool> liveAfter;  ///< the locals that are then part of its result

  /// The locals that its text names, also in parts that constants have folded away. They count as read, so
  /// that a count of states does not hang on how well a reader folds.
  std::vector<uint32_t> mentions;
};

/// A statement as it is written, however often it is called.
struct Statement {
  Position at;
  uint32_t line = 0;
  std::string text;        ///< on one line
  bool acts = true;        ///< it is not an `either`, which only leads to others
  bool isWarning = false;  ///< it stands for something that a run should warn of, in the words of `text`
};

struct SharedVariable {
  std::string name;  ///< empty for one that the reader has added
  Domain domain;
  Expr initial;
  Position at;
};

struct Local {
  std::string name;
  Domain domain;
  bool inProcedure = false;
  bool startsLate = false;  ///< it is declared after the first statement
  bool observed = false;    ///< a property names it, so it is never dead
};

struct Process {
  std::string name;
  Position at;
  uint32_t parameters = 0;  ///< the first locals
  std::vector<Local> locals;
  std::vector<Instruction> start;  ///< assignments to locals that a new thread makes at once
  uint32_t entry = kNoIndex;       ///< its first control point, if it has any
  uint32_t scratch = 1;            ///< the variables that its code needs; the first is `self`
  std::vector<uint32_t> labels;
};

struct ControlPoint {
  uint32_t process = 0;
  uint32_t statement = 0;
  std::vector<uint32_t> labels;  ///< ascending
  bool isEnd = false;            ///< a thread that waits here is not stuck
  std::vector<bool> live;        ///< by local
  std::vector<uint32_t> transitions;
};

/// A `def`, or a constant that is not a simple value. Its parameters are its first variables.
struct Definition {
  std::string name;
  std::vector<Domain> parameters;
  Domain result;
  Expr body;
  uint32_t variables = 0;
};

struct NamedType {
  std::string name;
  Domain domain;
};

/// Steps that no other thread and no property can notice or affect, and that cannot go on for ever. Where one
/// is possible, a search may leave all others for later.
struct PrivateSteps {
  std::vector<uint32_t> transitions;
  Expr when = Expr::constant(1);  ///< their steps are private in the states in which this holds
  /// If set, only those of a binding for which this holds, with the transition's one variable as variable 0.
  std::optional<Expr> ofInstance;
  uint32_t variables = 0;  ///< of both expressions
};

/// Fairness for each thread of a process, or for each value of a variable of some transitions.
struct Fairness {
  bool strong = false;
  uint32_t process = kNoIndex;
  std::vector<uint32_t> transitions,
      variables;  ///< side by side; with kNoIndex for each, it is owed just once
  Position at;
};

}  // namespace pidmc
