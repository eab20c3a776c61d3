#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "model/expression.hpp"

namespace pidmc {

/// The values that a token's column or a variable may take.
struct Domain {
  enum class Kind : uint8_t { Int, Bool, Enum, Pid };

  Kind kind = Kind::Int;
  Value low = std::numeric_limits<Value>::min();
  Value high = std::numeric_limits<Value>::max();
  uint32_t enumeration = 0;  ///< index into Net::enums, for Kind::Enum

  static Domain range(Value low, Value high) { return {Kind::Int, low, high}; }
  static Domain boolean() { return {Kind::Bool, 0, 1}; }
  static Domain pid() { return {Kind::Pid}; }
  static Domain members(uint32_t enumeration, size_t count) {
    return {Kind::Enum, 0, static_cast<Value>(count) - 1, enumeration};
  }

  bool isPid() const { return kind == Kind::Pid; }
  bool isFinite() const { return !isPid() && *this != Domain{}; }
  bool holds(Value value) const { return low <= value && value <= high; }
  bool operator==(const Domain&) const = default;
};

struct Enumeration {
  std::string name;
  std::vector<std::string> members;
};

struct Constant {
  std::string name;
  Domain domain;  ///< only its kind and enumeration matter
  Value value = 0;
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
  bool loop = false;  ///< a `for` variable, which is no part of the binding
  Position at;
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
  std::optional<Position> stronglyFair;  ///< where a LoLA file declares it so
  std::string label;                     ///< what its editor shows, where that is not its name
};

/// The names under which a binding's variables are shown: each `_` gets a number, and a loop variable no
/// name.
std::vector<std::string> bindingNames(const Transition& transition);

struct Property {
  enum class Kind : uint8_t {
    Invariant,
    Reachable,
    Bound,          ///< the largest value of an integer `formula`
    EachReachable,  ///< every operand of `formula` holds in some state
    SomeInvariant,  ///< some operand of `formula` holds in every state
    Ltl,
    Ctl,
    Bounded,  ///< no run pumps tokens up; `formula` counts them all
    AllOf,    ///< all the other properties of its examination hold
  };

  std::string name;
  Kind kind = Kind::Invariant;
  Expr formula;
  uint32_t variables = 0;  ///< how many variables its quantifiers bind
  Position at;
  std::string examination;  ///< the one that it is, or is a part of
  std::string undecidable;  ///< why no run can decide it, if that is so

  bool temporal() const { return kind == Kind::Ltl || kind == Kind::Ctl; }
  bool hasParts() const { return hasParts(kind); }
  static bool hasParts(Kind kind) { return kind == Kind::EachReachable || kind == Kind::SomeInvariant; }
};

/// The number of tokens in each place, whatever their colours.
using PlaceCounts = std::vector<Value>;

/// The one thing that every reader produces. Names are unique within places, transitions and properties.
struct Net {
  std::string name;
  std::vector<Source> sources;  ///< the model first
  std::vector<Constant> constants;
  std::vector<Enumeration> enums;
  std::vector<Place> places;
  Transition init;  ///< only `gives` and loop variables; readers check that it evaluates without error
  std::vector<Transition> transitions;
  std::vector<Property> properties;
  std::vector<PlaceCounts> finalMarkings;  ///< in any of which a workflow has ended properly
  std::vector<std::string> warnings;       ///< ready to print

  std::string diagnostic(Position at, std::string_view severity, std::string_view message) const;

  /// A data value as a user would write it.
  std::string show(const Domain& domain, Value value) const;
};

}  // namespace pidmc
