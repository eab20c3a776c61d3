#pragma once

#include <span>

#include "machine/assembler.hpp"
#include "machine/edge_recorder.hpp"
#include "model/function_ref.hpp"

// The part of the compiler that transitions, bodies and formulas share. Its code has to agree with the
// interpreter only where it gets to the end: in any doubt it may stop, and the state is done again there.
namespace pidmc::machine {

/// The cell that holds a scalar, and bounds on its value, which is null only if it says so.
struct Scalar {
  Address cell;
  Value low = std::numeric_limits<Value>::min(), high = std::numeric_limits<Value>::max();
  bool mayBeNull = false;
};

/// The cells from `base` plus the value of the cell `shift` on.
struct Location {
  Address base, shift = CellMap::kZero;

  Location operator+(Address offset) const { return {base + offset, shift}; }
};

/// What a property can ask about the edges of a state, in cells that are set before it runs.
struct EdgeCells {
  Address deadlock, failsAssertion, enabled;
};

/// Compiles expressions, and what they do with data and places. All of it may throw Obstacle.
class Expressions {
 public:
  using Kind = Operation::Kind;
  using Label = Assembler::Label;

  /// Where a variable of a transition or a quantifier is kept.
  struct Binding {
    Domain type;
    Address cell = 0;
  };

  Expressions(const CellMap& cells, Assembler& assembler, EdgeCells edges)
      : map(cells), out(assembler), edges_(edges), work_(assembler.lasting(1)) {}

  /// Gives a variable new registers.
  Binding& declare(size_t variable, const Domain& type);

  // In compile_scalars.cpp.
  Domain typeOf(const Expr& expr) const;
  /// `type` says what its constants are.
  Scalar scalar(const Expr& expr, const Domain& type);
  Scalar scalar(const Expr& expr) { return scalar(expr, typeOf(expr)); }
  /// Jumps if the condition is `wanted`.
  void branch(const Expr& condition, bool wanted, Label to);
  Scalar constant(Value value) { return {out.constant(value), value, value}; }
  Scalar inCell(Address cell, const Domain& type) const;
  /// Jumps unless the value is one of `type`.
  Scalar within(Scalar value, const Domain& type, FunctionRef<Label()> to);
  Scalar checked(Scalar value, const Domain& type);
  Scalar weight(const Expr& expr) { return checked(scalar(expr, Domain{}), Domain::range(0, Domain{}.high)); }
  /// Counts a round of a loop that might go on for long.
  void countRound();
  void resetRounds() { out.move(work_, CellMap::kZero); }

  // In compile_data.cpp.
  /// The cells of a variable or of a part of it, or else of a copy of the value.
  Location locate(const Expr& expr);
  /// The same in the form of `type`, whose bounds it is checked against.
  Location locateAs(const Expr& expr, const Domain& type);
  /// Into registers that the expression does not look at.
  void build(const Expr& expr, const Domain& type, Location into);
  void assign(const Expr& target, const Expr& value);
  void assign(Location target, const Domain& type, const Expr& value);
  void convert(Location from, const Domain& source, Location into, const Domain& type);
  Address load(Location location);
  void write(Location location, Address value, bool withTrail);
  void copy(Location to, Location from, Address cells, bool withTrail);
  void clear(Location location, Address cells, bool withTrail);
  Location indexed(Location location, Address index, Address stride);
  Address addressOf(Location location);
  void jumpIfDifferent(Location left, Location right, Address cells, Label to);
  void jumpIfDifferent(Location cells, const Domain& type, const Expr& value, Label to);
  bool haveOneForm(const Domain& left, const Domain& right) const;

  // In compile_sets.cpp.
  /// Steps through a range. What it needs for that is in the register `position`, and in copies that it
  /// makes.
  struct Cursor {
    Address position;
    Label next;
  };
  /// Gives the variable each value in turn; jumping to `next` goes on to the one after.
  Cursor openRange(const Expr& range, size_t variable, const Domain& type, Label done, bool isChanging);
  Cursor openNumbers(Value first, Address last, Label done);
  /// The pids up to the node in `last` in whose header `cell` is not 0.
  Cursor openThreads(CellMap::Header cell, Address last, Label done);
  Cursor openSet(Location set, const Domain& type, Label done, Location& element);

  // In compile_tokens.cpp.
  /// A token that has been found, or a slot for one.
  struct Token {
    Location count;
    std::vector<Location> columns;
    std::vector<Address> nodes;  ///< the registers of the keys that loop over nodes, for Picks
  };
  /// What is known of a column before a token is looked for, and what to do with it otherwise.
  struct Column {
    const Expr* value = nullptr;
    bool isKnown = false;            ///< `value` can be evaluated before any other column is looked at
    std::optional<size_t> variable;  ///< is given the column's value
  };
  /// Compiles loops over the tokens that match. Returns the token at hand, and sets `next`, which comes in as
  /// where to go when there is none left.
  Token openTokens(size_t place, const std::vector<Column>& pattern, Label& next);
  Token openTokens(size_t place, std::span<const Expr> pattern, Label& next);
  Scalar countTokens(size_t place, std::span<const Expr> pattern);
  /// A token that stays what it is while its place changes.
  Token held(size_t place, Token token);
  /// It must be held, and the weight above 0.
  void removeToken(size_t place, const Token& token, Scalar weight, Label tooFew);
  void addToken(size_t place, const std::vector<Expr>& arguments, Scalar weight);
  /// Evaluates the columns of a table that are no keys, and puts them into a slot.
  std::vector<Location> dataOf(size_t place, const std::vector<Expr>& arguments);
  void setData(size_t place, Location slot, const std::vector<Location>& data);
  void emptyPlace(size_t place);
  /// Whether evaluating it might be a model error.
  bool isRisky(const Expr& expr);

  // In compile_edges.cpp.

  /// Ends a path of the transition, after so many picks.
  void emitEdge(uint32_t transition, Address picks, bool fails);

  /// In labelled code, makes the value a part of the label of the edges that follow.
  void note(Edge::Detail::Role role, uint32_t index, const Binding& value);

  /// Jump if the selection leaves out the transition, or the value of its first variable.
  void skipUnselected(uint32_t transition, Label to);
  void skipOtherThreads(Address first, Label to);

  const CellMap& map;
  Assembler& out;
  EdgeRecorder* recorder = nullptr;  ///< for labelled code
  std::vector<Binding> variables;
  std::vector<Location> locals;
  const std::vector<Local>* localTypes = nullptr;
  Address self = CellMap::kZero;
  bool asksAboutEdges = false;

 private:
  Scalar arithmetic(const Expr& expr);
  Scalar combine(Op op, Scalar left, Scalar right);
  Address operate(Op op, Scalar left, Scalar right, bool mayFail);
  Scalar conditional(const Expr& expr, const Domain& type);
  Scalar count(const Expr& expr);
  void bindLet(const Expr& let);
  void compare(const Expr& expr, bool wanted, Label to);
  void relate(const Expr& expr, bool wanted, Label to);
  void branchInLoop(const Expr& body, bool wanted, Label to);
  void quantify(const Expr& expr, bool wanted, Label to);
  void standsAt(Address node, FunctionRef<bool(const ControlPoint&)> test, bool wanted, Label to);
  Address header(Address node, CellMap::Header cell) {
    return load(indexed({map.blocks + cell}, node, map.blockSize));
  }
  Label error() { return out.stop(kModelError); }

  Location locatePart(const Expr& expr);
  void buildLiteral(const Expr& expr, const Domain& type, Location into);
  void buildLocalOf(const Expr& expr, const Domain& type, Location into);
  void convertParts(Location from, const Domain& source, Location into, const Domain& type);
  void requireWholeMaps(const Domain& type, Position at) const;

  void buildSet(const Expr& expr, const Domain& type, Location into);
  void changeSet(Location set, const Domain& type, const Expr& change, bool adds, bool withTrail);
  void changeElement(Location set, const Domain& type, Location element, const Domain& source, bool adds,
                     bool withTrail);
  void member(const Expr& expr, bool wanted, Label to);
  Scalar size(const Expr& expr);
  Location wordOf(Location mask, const Domain& type, Address bit);

  Token openSlots(size_t place, const std::vector<Column>& pattern, Label& next);
  bool isLookUp(size_t place, const std::vector<Column>& pattern) const;
  Token openRows(size_t place, const std::vector<Column>& pattern, Label& next);

  const EdgeCells edges_;
  const Address work_;
  size_t quantifiers_ = 0;
};

}  // namespace pidmc::machine
