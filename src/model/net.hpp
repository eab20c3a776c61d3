#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "model/program.hpp"
#include "model/property.hpp"
#include "model/reading.hpp"

namespace pidmc {

class Dialect;

struct Enumeration {
  std::string name;
  std::vector<std::string> members;
};

struct Constant {
  std::string name;
  Domain domain;  ///< only its kind and enumeration matter
  Value value = 0;
};

/// A part of the model's text that `-D` has replaced.
struct Override {
  uint32_t begin = 0, end = 0;
  std::string text;
};

struct Place {
  std::string name;
  std::vector<Domain> columns;  ///< empty for plain tokens
  Position at;
  std::string id;     ///< its PNML id, where that is not its name
  std::string label;  ///< what its editor shows, where that is not its name
};

struct Variable {
  std::string name;  ///< unique in its transition, except "_" and loop variables
  Domain domain;     ///< its type; the bounds matter only for a loop variable and one that is `chosen`
  bool chosen = false;
  bool loop = false;  ///< that of a `for` or a quantifier, which is no part of the binding
  Position at;
  std::optional<Expr> among;  ///< the range that it is chosen from, where its bounds cannot say that
};

/// `weight` tokens (`arguments`) for every value of the `loops` variables for which `condition` holds.
struct Arc {
  uint32_t place = 0;
  std::vector<Expr> arguments;  ///< one per column; an `absent` arc may have none, to match every token
  Expr weight = Expr::constant(1);
  std::vector<uint32_t> loops;
  Expr condition = Expr::constant(1);
  Position at;

  /// Whether, as a `take` or `read` arc, it gives values to the variables that are whole arguments.
  bool binds() const {
    return loops.empty() && condition.isConstant(1) && weight.op == Op::Constant && weight.value >= 1;
  }
};

struct Spawn {
  uint32_t child = 0;  ///< both are variables
  uint32_t parent = 0;
};

/// Every variable but the loop variables has a source: it is chosen, a thread, spawned, or bound by an arc.
struct Transition {
  std::string name;
  std::vector<Variable> variables;
  std::vector<Arc> takes;
  std::vector<Arc> reads;
  std::vector<Arc> gives;
  std::vector<Arc> absents;       ///< each holds while fewer than `weight` tokens match
  std::vector<uint32_t> resets;   ///< places emptied after the takes and before the gives
  std::vector<Expr> guards;       ///< in the order written
  std::vector<uint32_t> threads;  ///< the variables of `thread`, `exit` and `from`, each once
  std::vector<uint32_t> exits;    ///< each once
  std::vector<Spawn> spawns;      ///< in the order written
  /// A transition is disabled while one with a higher `priority`, or one in `yieldsTo`, would be enabled
  /// if there were no priorities. `yieldsTo` is transitively closed and never holds the transition itself.
  Value priority = 0;
  std::vector<uint32_t> yieldsTo;
  bool fair = false;
  Position at;
  std::string id;                        ///< its PNML id, where that is not its name
  std::optional<Position> stronglyFair;  ///< where it is declared so
  std::string label;                     ///< what its editor shows, where that is not its name

  /// Runs after the takes, resets and spawns, and before the gives and exits.
  std::vector<Instruction> body;
  std::vector<Local> locals;  ///< of a `do` block
  uint32_t scratch = 0;       ///< the variables that the body needs, the transition's own included
  /// For a step of a process: where its thread, the one variable, has to stand, and what it executes.
  uint32_t point = kNoIndex, statement = kNoIndex;

  /// It comes after all others and has a lower priority, and is not even evaluated while one of them is
  /// enabled.
  bool isLastResort = false;

  bool isStep() const { return point != kNoIndex; }
};

/// The names under which a binding's variables are shown: each `_` gets a number, and a loop variable no
/// name.
std::vector<std::string> bindingNames(const Transition& transition);

/// Its name, with a number after `#` if an earlier local has the same.
std::string localName(const Process& process, size_t local);

/// The number of tokens in each place, whatever their colours.
using PlaceCounts = std::vector<Value>;

/// The one thing that every reader produces. Names are unique within places, transitions and properties.
struct Net {
  std::string name;
  std::vector<Source> sources;  ///< the model first
  std::vector<Constant> constants;
  std::vector<Enumeration> enums;
  std::vector<Place> places;
  /// Only `gives`, a body of assignments, and the variables of all initial values. Readers check that these
  /// evaluate without error.
  Transition init;
  std::vector<Transition> transitions;
  std::vector<Property> properties;
  std::vector<PlaceCounts> finalMarkings;  ///< in any of which a workflow has ended properly
  std::vector<std::string> warnings;       ///< ready to print

  /// Whether it uses anything below, a type that is not simple, or an expression that looks at the state.
  bool isProgram = false;
  std::vector<Domain> symmetric;
  std::vector<NamedType> types;
  std::vector<Definition> definitions;
  std::vector<SharedVariable> variables;
  std::vector<Process> processes;
  std::vector<ControlPoint> points;
  std::vector<Statement> statements;
  std::vector<std::string> labels;
  /// A Spawn for each of the first threads, with constant arguments where a `for` gave them.
  std::vector<Instruction> firstThreads;
  std::vector<Fairness> fairness;
  std::vector<Override> overrides;
  /// A loop that starts threads in an order that depends on the names of pids, or of symmetric values.
  std::optional<Position> spawnsByPid, spawnsBySymmetricValue;
  /// The order of siblings could be compared with `any`, or with another such loop.
  bool ordersSymmetricValues = false;

  std::vector<std::string> failures;  ///< the messages of Op::Fail

  /// For a model whose processes are kept in its variables.
  std::shared_ptr<const Dialect> dialect;
  std::vector<std::string> folded, notFolded;  ///< which of those are, and why others are not; ready to print

  Reading reading;

  void noteCorrection(uint32_t since, Position at, std::string what);
  /// Throws InputError, unless a store has the text from before that reading. Then it returns the message,
  /// with its place.
  std::string refusalSince(uint32_t since, Position at, std::string_view message) const;
  /// Likewise, for something on which all verdicts rest.
  void refuseSince(uint32_t since, Position at, std::string_view message);

  /// Whether a local is part of the state while its thread stands at `point`.
  bool keeps(const ControlPoint& point, size_t local) const {
    return point.live[local] || processes[point.process].locals[local].observed;
  }

  std::string diagnostic(Position at, std::string_view severity, std::string_view message) const;
  /// `model.tnet:12: message`
  std::string atLine(Position at, std::string_view message) const;

  /// A data value that is not composite, and a type, as a user would write them.
  std::string show(const Domain& domain, Value value) const;
  std::string typeName(const Domain& domain) const;
};

}  // namespace pidmc
