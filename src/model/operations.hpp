#pragma once

#include <cstdint>

// The operators of expressions and the kinds of instruction, and what each reads, writes and may do. The two
// tables have no default, so a new one does not compile until it has its row.
namespace pidmc {

enum class Op : uint8_t {
  Constant,  ///< `value`
  Variable,  ///< the variable with index `value` in the enclosing transition, `init` or property
  Wildcard,  ///< `_` in an `absent` pattern, a `count` or a quantifier
  Root,      ///< the first thread's pid; in `init` only

  Not,
  Negate,
  Abs,
  PowerOfTwo,  ///< of a number from 0 to 62
  And,         ///< two or more operands, as for Or and Add
  Or,
  Add,
  Implies,
  Conditional,
  Subtract,
  Multiply,
  Divide,
  Modulo,
  Quotient,  ///< these two round towards zero, as C does
  Remainder,
  BitAnd,
  BitOr,
  BitXor,
  Min,
  Max,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Successor,    ///< the next member of an enum with `value` members, the first after the last
  Predecessor,  ///< the reverse

  Parent,
  Ancestor,
  PrevSibling,
  ElderSibling,

  Count,   ///< tokens in place `value`: all of them without operands, else those matching one per column
  Forall,  ///< over place `value`: a pattern operand per column (or none), then the body
  Exists,
  Bind,  ///< in a quantifier's pattern: sets variable `value` from the token, left to right
  Alive,

  // Variables and data. `type` is that of the result, unless it says otherwise.
  Shared,   ///< the shared variable `value`
  Local,    ///< the local `value` of the running thread, or of a `do` block
  Let,      ///< sets variable `value`, of `type`, to the first operand, and is the second
  Fit,      ///< its operand, or a model error if that is not of `type`; `value` is 1 for an index
  Field,    ///< field `value` of a record of `type`
  Index,    ///< of an array or a queue of `type`
  Front,    ///< of a queue of `type`
  Size,     ///< of a set or a queue of `type`
  Member,   ///< whether the first operand is in the second, a set of `type`
  Literal,  ///< a record, a set or a queue of its operands, or an array with the one in every entry
  Union,
  Difference,
  Fresh,
  Fail,  ///< a model error, with the net's failure `value`

  // A *range* is a set or one of these four.
  Below,       ///< the numbers from 0 that are less than its operand
  EveryValue,  ///< of the finite `type`
  /// The live threads of process `value`, or all of them for kAnyProcess. It has a `type` where it is written
  /// as the type `pid`.
  EveryThread,
  Heap,      ///< see heapOf()
  ForallIn,  ///< variable `value`, of `type`, over the range that is the first operand; then the body
  ExistsIn,
  CountIn,
  At,  ///< whether a thread stands at label `value`

  // In outlines only: see passes/routine.hpp.
  Wrap,    ///< its operand, cut to `type` as C does
  Opaque,  ///< some value of `type`, which may depend on its operands and on all the state

  // In properties only.
  LocalOf,  ///< a thread, and then for each process which of its locals is meant, or -1
  Threads,
  Enabled,  ///< of transition `value`
  Deadlock,
  Stuck,
  AssertionFails,  ///< in some step from this state

  // In temporal properties only, and only below one another and Not, And, Or and Implies.
  Next,
  Finally,
  Globally,
  Until,
  Release,
  AllPaths,  ///< CTL: its one operand is a Next, Finally, Globally or Until
  SomePath,
  Claim,      ///< a whole LTL formula: the Büchi automaton whose edges are its operands accepts no run
  ClaimEdge,  ///< its operand is its guard, and its `value` a packed ClaimEdge
};

struct OpFacts {
  enum class Family : uint8_t {
    Leaf,
    Connective,
    Conditional,
    Arithmetic,
    Comparison,
    Relation,  ///< of two pids; it never changes
    Tokens,
    Data,  ///< variables, composite values and quantifiers over ranges
    Threads,
    Edges,
    Temporal,
  };

  /// What it looks at besides its operands.
  enum class Reads : uint8_t { Nothing, Variable, Place, Threads, Points, Everything };

  enum Flag : uint8_t {
    kMayFail = 1,
    kBinds = 2,         ///< it sets the variable that its `value` names
    kTruth = 4,         ///< its value is 0 or 1, and code for it is a jump
    kPropertyOnly = 8,  ///< no step may use it
    kProgramOnly = 16,  ///< nets without variables and processes have no such word
  };

  bool has(Flag flag) const { return (flags & flag) != 0; }

  Family family;
  Reads reads = Reads::Nothing;
  unsigned flags = 0;
};

constexpr OpFacts factsOf(Op op) {
  using Family = OpFacts::Family;
  using Reads = OpFacts::Reads;
  using enum OpFacts::Flag;
  switch (op) {
    case Op::Constant:
    case Op::Variable:
    case Op::Wildcard:
    case Op::Root: return {Family::Leaf};
    case Op::Not:
    case Op::And:
    case Op::Or:
    case Op::Implies: return {Family::Connective, Reads::Nothing, kTruth};
    case Op::Conditional: return {Family::Conditional};
    case Op::Negate:
    case Op::Abs:
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
    case Op::Modulo:
    case Op::Quotient:
    case Op::Remainder: return {Family::Arithmetic, Reads::Nothing, kMayFail};
    case Op::PowerOfTwo:
    case Op::BitAnd:
    case Op::BitOr:
    case Op::BitXor:
    case Op::Min:
    case Op::Max:
    case Op::Successor:
    case Op::Predecessor: return {Family::Arithmetic};
    case Op::Equal:
    case Op::NotEqual:
    case Op::Less:
    case Op::LessEqual:
    case Op::Greater:
    case Op::GreaterEqual: return {Family::Comparison, Reads::Nothing, kTruth};
    case Op::Parent:
    case Op::Ancestor:
    case Op::PrevSibling:
    case Op::ElderSibling: return {Family::Relation, Reads::Nothing, kTruth};
    case Op::Count: return {Family::Tokens, Reads::Place};
    case Op::Forall:
    case Op::Exists: return {Family::Tokens, Reads::Place, kTruth};
    case Op::Bind: return {Family::Data, Reads::Nothing, kBinds};
    case Op::Alive: return {Family::Threads, Reads::Threads, kTruth};
    case Op::Shared:
    case Op::Local: return {Family::Data, Reads::Variable, kProgramOnly};
    case Op::Let:
    case Op::CountIn: return {Family::Data, Reads::Nothing, kBinds | kProgramOnly};
    case Op::ForallIn:
    case Op::ExistsIn: return {Family::Data, Reads::Nothing, kBinds | kTruth | kProgramOnly};
    case Op::Fit:
    case Op::Front:
    case Op::Fail: return {Family::Data, Reads::Nothing, kMayFail | kProgramOnly};
    case Op::Member: return {Family::Data, Reads::Nothing, kTruth | kProgramOnly};
    case Op::Field:
    case Op::Index:
    case Op::Size:
    case Op::Literal:
    case Op::Union:
    case Op::Difference:
    case Op::Fresh:
    case Op::Below:
    case Op::EveryValue:
    case Op::Wrap: return {Family::Data, Reads::Nothing, kProgramOnly};
    case Op::EveryThread: return {Family::Threads, Reads::Threads, kProgramOnly};
    case Op::Heap:
    case Op::Opaque: return {Family::Data, Reads::Everything, kProgramOnly};
    case Op::At: return {Family::Threads, Reads::Points, kTruth | kProgramOnly};
    case Op::LocalOf: return {Family::Threads, Reads::Everything, kMayFail | kPropertyOnly | kProgramOnly};
    case Op::Threads: return {Family::Threads, Reads::Threads, kPropertyOnly};
    case Op::Enabled:
    case Op::Deadlock:
    case Op::AssertionFails: return {Family::Edges, Reads::Everything, kPropertyOnly};
    case Op::Stuck: return {Family::Edges, Reads::Everything, kTruth | kPropertyOnly | kProgramOnly};
    case Op::Next:
    case Op::Finally:
    case Op::Globally:
    case Op::Until:
    case Op::Release:
    case Op::AllPaths:
    case Op::SomePath:
    case Op::Claim:
    case Op::ClaimEdge: return {Family::Temporal, Reads::Nothing, kPropertyOnly};
  }
  return {};
}

constexpr bool isLeaf(Op op) { return factsOf(op).family == OpFacts::Family::Leaf; }
constexpr bool isConnective(Op op) { return factsOf(op).family == OpFacts::Family::Connective; }
constexpr bool isArithmetic(Op op) { return factsOf(op).family == OpFacts::Family::Arithmetic; }
constexpr bool isComparison(Op op) { return factsOf(op).family == OpFacts::Family::Comparison; }
constexpr bool isEquality(Op op) { return op == Op::Equal || op == Op::NotEqual; }
constexpr bool isRelation(Op op) { return factsOf(op).family == OpFacts::Family::Relation; }
constexpr bool isAboutTokens(Op op) { return factsOf(op).family == OpFacts::Family::Tokens; }
constexpr bool isTemporal(Op op) { return factsOf(op).family == OpFacts::Family::Temporal; }
inline bool bindsVariable(Op op) { return factsOf(op).has(OpFacts::kBinds); }

/// Whether its value follows from the numbers that are its operands.
constexpr bool isPure(Op op) {
  return isConnective(op) || op == Op::Conditional || isArithmetic(op) || isComparison(op);
}

/// Whether the arcs and guards of a net that is no program can have it.
constexpr bool isOfPlainNets(Op op) { return isLeaf(op) || isPure(op) || isRelation(op); }

/// Whether it asks about tokens, threads or the heap.
constexpr bool looksAround(Op op) {
  return factsOf(op).reads != OpFacts::Reads::Nothing && factsOf(op).reads != OpFacts::Reads::Variable;
}

enum class InstructionKind : uint8_t {
  Skip,
  Round,   ///< starts a round of a loop, so that an endless one can be reported
  Assign,  ///< `value` to `target`
  Await,
  Assert,
  Choose,  ///< `variable`, of the type of `target`, from the range `value`
  Push,    ///< `value` onto the queue `target`, whose capacity is `index`
  Pop,     ///< from the queue `target` into `variable`
  Spawn,   ///< process `index` with `arguments`; its pid goes into `variable`
  Take,    ///< `value` tokens of place `index` that match `arguments`, as in a quantifier's pattern
  Read,
  Absent,
  Give,
  Branch,  ///< to the first of `next` if `value` holds, and else to the second
  Fork,    ///< to each of `next`
  For,     ///< like Choose, but each value in turn: into the body, whose Next is at `index`, or past it
  Next,    ///< back to the For at `index`
  Finish,  ///< at control point `index`; kNoIndex ends the thread, or the `do` block
  Switch,  ///< to the one of `next` that `value` numbers
  Note,    ///< only tells a trace of `statement`, and of `index` and `arguments`, which the net's Dialect
           ///< explains
  Credit,  ///< the path also counts as a step for the net's fairness `index`, with the one of `arguments`
};

struct InstructionFacts {
  /// What it changes: its `target`, one end of that queue, the tokens of its place, or the live threads.
  enum class Writes : uint8_t { Nothing, Target, Back, Front, Place, Threads };

  enum Flag : uint8_t {
    kWaits = 1,  ///< it may block
    kChooses = 2,
    kBinds = 4,  ///< it sets its `variable`, or those in its pattern, for the instructions after it
    kReadsPlace = 8,
    kAsserts = 16,
    kOnlyTells = 32,  ///< nothing but a trace depends on it
  };

  bool has(Flag flag) const { return (flags & flag) != 0; }

  Writes writes = Writes::Nothing;
  unsigned flags = 0;
};

constexpr InstructionFacts factsOf(InstructionKind kind) {
  using Kind = InstructionKind;
  using Writes = InstructionFacts::Writes;
  using enum InstructionFacts::Flag;
  switch (kind) {
    case Kind::Skip:
    case Kind::Round:
    case Kind::Branch:
    case Kind::Switch:
    case Kind::Next:
    case Kind::Finish:
    case Kind::Credit: return {};
    case Kind::Assign: return {Writes::Target};
    case Kind::Await: return {Writes::Nothing, kWaits};
    case Kind::Assert: return {Writes::Nothing, kAsserts};
    case Kind::Choose: return {Writes::Nothing, kWaits | kChooses | kBinds};
    case Kind::Push: return {Writes::Back, kWaits};
    case Kind::Pop: return {Writes::Front, kWaits | kBinds};
    case Kind::Spawn: return {Writes::Threads, kBinds};
    case Kind::Take: return {Writes::Place, kWaits | kBinds | kReadsPlace};
    case Kind::Read: return {Writes::Nothing, kWaits | kBinds | kReadsPlace};
    case Kind::Absent: return {Writes::Nothing, kWaits | kReadsPlace};
    case Kind::Give: return {Writes::Place};
    case Kind::Fork: return {Writes::Nothing, kChooses};
    case Kind::For: return {Writes::Nothing, kBinds};
    case Kind::Note: return {Writes::Nothing, kOnlyTells};
  }
  return {};
}

}  // namespace pidmc
