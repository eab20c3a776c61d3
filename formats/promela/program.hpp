#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "model/net.hpp"

// A Promela text with its names resolved, its inlines written out, and each proctype as a graph of
// statements. To read this folder: this file, then control.hpp for what a process can do, layout.hpp for
// where its state is kept, and steps.hpp for how it becomes a transition.
namespace pidmc::promela {

/// Bad input, or something that is refused.
struct Mistake {
  Position at;
  std::string message;
};

/// Spin numbers processes and channels in a byte.
constexpr uint32_t kMostProcesses = 255, kMostChannels = 255;

struct Term {
  enum class Kind : uint8_t {
    Number,
    Variable,  ///< `value` is the index of a Declaration, as for Field
    Field,
    Index,
    Operator,  ///< `op`, with C's meaning; a temporal one only in a formula
    Shift,     ///< to the left if `value` is 1
    Pid,       ///< in proctype `value`
    ProcessCount,
    Last,
    Timeout,  ///< `value` is kNoIndex outside the processes
    NonProgress,
    Deadlock,
    Length,  ///< of a channel
    Full,
    Poll,     ///< a channel and the arguments of a receive; a random one if `value` is 1
    Eval,     ///< as such an argument
    Discard,  ///< `_`
    At,       ///< whether a process of proctype `value` stands at the label `name`; its number may follow
    Remote,   ///< a local of a process of proctype `value`; its number may follow
    Enabled,
    Priority,  ///< of the process whose number is its operand, as for PcValue; it can be assigned to
    PcValue,
  };

  static Term number(Value value, Position at) { return {Kind::Number, at, value}; }
  static Term apply(Op op, std::vector<Term> operands, Position at) {
    return {Kind::Operator, at, 0, std::move(operands), op};
  }

  bool isReference() const { return kind == Kind::Variable || kind == Kind::Field || kind == Kind::Index; }
  uint32_t index() const { return static_cast<uint32_t>(value); }
  /// Of a reference: the declaration of its variable, and that of its last field if it has any.
  uint32_t root() const { return kind == Kind::Variable ? index() : operands[0].root(); }
  uint32_t declaration() const { return kind == Kind::Index ? operands[0].declaration() : index(); }

  /// Whether it has an index or a divisor.
  bool mayFail() const {
    return kind == Kind::Index || op == Op::Quotient || op == Op::Remainder ||
           std::ranges::any_of(operands, &Term::mayFail);
  }

  template <class Visit>
  void forEachPart(const Visit& visit) const {
    visit(*this);
    for (const Term& operand : operands) operand.forEachPart(visit);
  }

  template <class Change>
  void changeEachPart(const Change& change) {
    for (Term& operand : operands) operand.changeEachPart(change);
    change(*this);
  }

  Kind kind = Kind::Number;
  Position at;
  Value value = 0;
  std::vector<Term> operands;
  Op op = Op::Constant;
  std::string name;
  bool isGrouped = false;  ///< it stands in parentheses
};

struct Type {
  enum class Kind : uint8_t { Unsigned, Signed, Mtype, Chan, Structure };

  Kind kind = Kind::Unsigned;
  uint32_t bits = 8;
  uint32_t index = 0;         ///< into Program::mtypes or Program::structures
  bool isWidenedBit = false;  ///< Spin keeps it in a byte, and does not cut it
};

struct ChannelType {
  uint32_t capacity = 0;
  std::vector<Type> fields;  ///< with structures flattened
};

/// A variable, or a field of a typedef.
struct Declaration {
  std::string name;
  Position at;
  Type type;
  uint32_t length = 0;        ///< 0 unless it is an array
  std::vector<Term> initial;  ///< none, one for all elements, or a list
  bool isList = false;
  std::optional<ChannelType> channel;  ///< each element starts as a new one
  uint32_t proctype = kNoIndex;        ///< of a local
  bool isField = false, isHidden = false;
  uint32_t origin = 0;  ///< see Token
};

struct Structure {
  std::string name;
  std::vector<uint32_t> fields;
  uint64_t scalars = 0;
  uint32_t depth = 1;
};

/// A statement, and the place just before it.
struct Node {
  enum class Kind : uint8_t {
    Condition,  ///< with no term, it always holds
    Else,
    Assign,  ///< the second term to the first, or to each of its elements
    Send,    ///< a channel and its fields, with structures flattened; likewise Receive
    Receive,
    Assert,
    Print,
    Run,     ///< `proctype` with flattened arguments; its number goes to `result`
    DStep,   ///< starts at its one child, and ends at `next`
    End,     ///< the process is removed
    Jump,    ///< a step only where it is the first of an option or a block
    Choice,  ///< `if`, `do`, `atomic` and `{ }`: offers what its children do
    Unless,  ///< stands for its first child; the second is the escape
  };

  Kind kind = Kind::Jump;
  Position at;
  std::string text;
  std::vector<Term> terms;
  uint32_t next = kNoIndex;
  std::vector<uint32_t> children;
  std::vector<std::string> labels;
  std::vector<std::string>
      marks;            ///< labels of an option before it that mean something here: see passMarksOn()
  uint32_t number = 0;  ///< Spin's, for `pc_value`
  bool inAtomic = false;
  uint32_t dStep = kNoIndex, unless = kNoIndex;  ///< the outermost and the innermost that it is inside

  bool isSorted = false, keepsMessage = false;  ///< `!!` or `??`; and `?<>`
  std::string format;
  uint32_t proctype = kNoIndex;
  std::optional<Term> result;
  Value priority = 1;  ///< of the process that it runs

  template <class Visit>
  void forEachTerm(const Visit& visit) const {
    for (const Term& term : terms) term.forEachPart(visit);
    if (result) result->forEachPart(visit);
  }
  /// Whether it only leads to other statements, or to the end.
  bool isStructure() const {
    return kind == Kind::DStep || kind == Kind::End || kind == Kind::Jump || kind == Kind::Choice ||
           kind == Kind::Unless;
  }

  bool hasLabel(std::string_view prefix) const {
    const auto starts = [&](const std::string& label) { return label.starts_with(prefix); };
    return std::ranges::any_of(labels, starts) || std::ranges::any_of(marks, starts);
  }
};

struct Proctype {
  std::string name;
  Position at;
  uint32_t active = 0;
  uint32_t parameters = 0;  ///< the first locals
  std::vector<uint32_t> locals;
  std::optional<Term> provided;
  std::vector<Node> nodes;       ///< the first is where it starts
  uint32_t priority = kNoIndex;  ///< the local that holds it, if the program has priorities
  bool isDeterministic = false;
  std::optional<Mistake> obstacle;  ///< why it cannot be checked, if it is a claim; it is then left empty
};

struct Formula {
  std::string name;
  Position at;
  Property::Kind kind = Property::Kind::Ltl;
  Term term;
  std::optional<Mistake> ambiguity;
};

struct Mtype {
  std::string name;
  std::vector<std::string> members;  ///< by value, from 1
};

struct Program {
  /// Visits every term that stands outside the proctypes' statements and declarations, and all its parts.
  template <class Visit>
  void forEachObservation(const Visit& visit) const {
    for (const auto* list : {&formulas, &asked}) {
      for (const Formula& formula : *list) formula.term.forEachPart(visit);
    }
    for (const Proctype& claim : claims) {
      for (const Node& node : claim.nodes) node.forEachTerm(visit);
    }
    for (size_t node = 0; trace && node < trace->nodes.size(); ++node) trace->nodes[node].forEachTerm(visit);
  }
  template <class Visit>
  void forEachTerm(const Visit& visit) const {
    forEachObservation(visit);
    for (const Declaration& declaration : declarations) {
      for (const Term& term : declaration.initial) term.forEachPart(visit);
    }
    for (const Proctype& proctype : proctypes) {
      if (proctype.provided) proctype.provided->forEachPart(visit);
      for (const Node& node : proctype.nodes) node.forEachTerm(visit);
    }
  }
  /// Where a term of this kind stands, if any does.
  std::optional<Position> find(Term::Kind kind) const;

  /// A reference to each scalar in the referenced thing, in order.
  std::vector<Term> scalarsOf(const Term& reference) const;
  /// Those of the parameters that a `run` gives its terms to.
  std::vector<Term> parametersOf(const Node& run) const;
  bool isScalar(const Term& reference) const;
  uint64_t scalarsIn(const Declaration& declared) const;
  /// Of a local, among those of its proctype.
  uint32_t positionOf(uint32_t declaration) const {
    const std::vector<uint32_t>& locals = proctypes[declarations[declaration].proctype].locals;
    return static_cast<uint32_t>(std::ranges::lower_bound(locals, declaration) - locals.begin());
  }
  /// The references that a statement assigns to.
  static std::vector<const Term*> targetsOf(const Node& node);

  std::vector<Mistake> warnings;
  std::vector<Mistake> corrections;  ///< of the third reading
  bool hasPriorities = false;
  std::optional<Proctype> trace;  ///< its name is `trace` or `notrace`
  std::vector<Declaration> declarations;
  std::vector<Structure> structures;
  std::vector<Mtype> mtypes{{}};
  std::vector<uint32_t> globals;
  std::vector<Proctype> proctypes, claims;
  std::vector<Formula> formulas, asked;  ///< the `ltl` blocks, and those of the command line
};

using Is = Node::Kind;

}  // namespace pidmc::promela
