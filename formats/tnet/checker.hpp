#pragma once

#include <span>
#include <utility>

#include "formats/tnet/symbols.hpp"
#include "formats/tnet/syntax.hpp"

namespace pidmc::tnet {

struct Typed {
  Expr expr;
  Domain type;  ///< has every value that the expression can have
  bool temporal = false;
  uint32_t process = kNoIndex;  ///< of a thread, where that is known
};

/// Resolves the names of expressions, checks their types and folds their constants.
class Checker {
 public:
  enum class Context : uint8_t { Constant, Init, Transition, Statement, Definition, Property };

  Checker(const Net& net, const Symbols& symbols, const input::Reporter& reporter, Context context)
      : net_(net), symbols_(symbols), reporter_(reporter), context_(context) {}

  Scope& scope() { return scope_; }
  /// For the `do` block of a transition, which shares its variables.
  void enterStatements() { context_ = Context::Statement; }

  Typed check(const Term& term);
  /// `hint` gives a type to what has none of its own, and is not enforced.
  Typed checkExpecting(const Term& term, const Domain& hint);
  /// Checks a term that must have the kind of `wanted`, whatever its bounds, and no temporal operator.
  Expr checkAs(const Term& term, const Domain& wanted);
  /// The same, with a model error for a value that is outside `wanted`.
  Expr checkStored(const Term& term, const Domain& wanted);
  Expr stored(Typed typed, const Domain& wanted, size_t offset) const;
  /// Checks a truth value that may have temporal operators.
  Typed checkFormula(const Term& term);
  /// `left + right` or `left - right`, on numbers or sets.
  Typed sum(Op op, Typed left, const Term& leftTerm, std::span<const Term> rest, Position at);

  /// The value of a checked expression without variables.
  Value valueOf(const Expr& expr) const;
  /// These two see no variables.
  Value constantInteger(const Term& term) const;
  Domain domain(const Term& syntax) const;
  void requireSmall(const Domain& type, size_t offset) const;

  /// What `var name: type = value;` assigns, with or without a value.
  Expr initialValue(const Token& name, const Domain& type, const Term* value);

  /// A *range* (see Op::EveryValue), with the type of its values.
  Typed range(const Term& term);
  /// Takes the `forall`s over threads and symmetric values off the front of an LTL formula, and binds them.
  std::vector<Followed> follow(Term& formula);

  /// Until `unbindFrom()`, a name means this, whatever else it meant.
  void bind(const Token& name, Typed meaning);
  size_t bindings() const { return bindings_.size(); }
  void unbindFrom(size_t first) { bindings_.resize(first); }
  const Typed* findBinding(const std::string& name) const;
  /// A new variable that is no part of the binding.
  Typed scratch(const Domain& type, size_t offset);

  /// The place of a pattern, which needs an argument for each column or, if `mayBeBare`, none at all.
  uint32_t placeOf(const Term& pattern, bool mayBeBare) const;
  /// Whether the term is a name that no declaration or keyword explains.
  bool namesVariable(const Term& term) const;
  bool namesNull(const Term& term, const Domain& column) const;
  void requireType(const Domain& found, const Domain& wanted, size_t offset) const;
  void requireArguments(const Term& call, size_t count) const;
  std::string describe(const Domain& type) const;
  /// With a model error for null.
  static Typed withoutNull(Typed typed);

  /// While set, new pids are refused: they do not exist when the marking is tested.
  bool beforeSpawning = false;
  /// Whether a formula may also be what other tools allow.
  bool foreign = false;
  /// Whether `fresh` may be written.
  bool makesPids = false;
  /// The variable that holds the running thread, if there is one.
  std::optional<uint32_t> self;
  /// Set within an initial value: the expression for `any T`.
  std::function<Expr(const Domain&)> anyValue;
  /// The bindings before this one are out of sight, as a caller's locals are in a procedure.
  size_t firstVisibleBinding = 0;
  /// Every local that was named, also where constants have folded it away.
  std::vector<uint32_t> localsNamed;

 private:
  // In check_names.cpp.
  Typed name(const Token& token);
  Typed meaningOf(const Token& token, const Symbol& symbol);
  Typed variable(const Token& token);
  std::optional<Typed> newWord(const Token& token);
  [[noreturn]] void refuseName(const Token& token) const;
  Expr match(Op op, const Term& pattern, Position at);
  void requireProperty(const Token& token) const;
  void requireState(const Token& token) const;

  // In check_operators.cpp.
  Typed operation(const Term& term);
  Typed logical(const Term& term);
  Typed comparison(const Term& term);
  Typed conditional(const Term& term);
  Typed call(const Term& term);
  Expr uniform(Op op, const Term& term, const Domain& operands);
  std::pair<Typed, Typed> sameType(const Term& left, const Term& right);
  Typed temporalChoice(const Expr& condition, Expr then, Expr otherwise);
  void countCopy(const Expr& expr);
  void refuseTemporal(const Typed& typed, const Term& term) const;

  // In check_data.cpp.
  Typed index(const Term& term);
  Typed field(const Term& term);
  Typed setLiteral(const Term& term, const Domain& hint);
  Typed recordLiteral(const Term& term);
  Typed member(const Term& term);
  Typed size(const Term& term);
  Typed any(const Term& term) const;
  Typed container(const Term& term, std::initializer_list<Domain::Kind> kinds, std::string_view wanted);

  // In check_binders.cpp.
  Typed quantifier(const Term& term);
  /// Whether it is that word, to which the model gives no meaning of its own.
  bool namesBuiltIn(const Term& term, std::string_view word) const;
  Typed over(const Term& term);
  Typed spelledOut(const Term& term, const Domain& type);
  Typed inlined(const Term& call, const Symbol& symbol);
  void requireContextOf(const Expr& body, const Token& call) const;

  // In check_threads.cpp.
  Typed at(const Term& term);
  Typed countAt(const Term& term);
  Typed localOf(const Term& term, Typed thread) const;
  uint32_t labelOf(const Token& label, uint32_t process) const;

  // In check_types.cpp.
  Domain namedType(const Token& token) const;
  Domain compositeType(const Term& syntax) const;
  bool namesType(const Term& term) const;

  // In check_foreign.cpp.
  bool namesPlace(const Term& term) const;
  bool isTruthValue(const Term& term) const;
  std::optional<Term> withPrefixLifted(const Term& comparison) const;
  std::optional<Typed> foreignName(const Token& token) const;
  std::optional<Typed> foreignTruthValue(const Term& term);

  const Net& net_;
  const Symbols& symbols_;
  const input::Reporter& reporter_;
  Context context_;
  Scope scope_;
  std::vector<std::pair<std::string, Typed>> bindings_;
  size_t copiedTerms_ = 0, inlinedTerms_ = 0, quantifiedTerms_ = 0;
};

/// Sets a variable for as long as it lives.
template <class Type>
class Setting {
 public:
  Setting(Type& variable, Type value)
      : variable_(variable), old_(std::exchange(variable, std::move(value))) {}
  Setting(const Setting&) = delete;
  ~Setting() { variable_ = std::move(old_); }

 private:
  Type& variable_;
  Type old_;
};

}  // namespace pidmc::tnet
