// The Checker's handling of what other tools allow in formulas: bare places, their own constants, and prefix
// operators that reach over a comparison.
#include "formats/input/characters.hpp"
#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {
namespace {

bool isArithmetic(const Term& term) {
  return term.kind == Term::Kind::Operator && pidmc::isArithmetic(term.op) && term.operands.size() > 1;
}

bool isPrefixed(const Term& term) {
  return term.kind == Term::Kind::Operator &&
         (term.op == Op::Not || (isTemporal(term.op) && term.operands.size() == 1));
}

/// The first operand's first operand and so on, for as long as `descends` holds outside parentheses.
template <class Node, class Test>
Node* leftmost(Node* term, const Test& descends) {
  while (!term->grouped && descends(*term)) term = term->operands.data();
  return term;
}

}  // namespace

bool Checker::namesPlace(const Term& term) const {
  if (!foreign) return false;
  const Symbol* symbol = symbols_.find(term.token.text);
  const bool isDefinition = symbol != nullptr && symbol->kind == Symbol::Kind::Definition;
  const bool unexplained = term.kind == Term::Kind::Call
                               ? findFunction(term.token) == nullptr && !isDefinition
                               : namesVariable(term) && !scope_.find(term.token);
  return unexplained && symbols_.places.knows(term.token.text);
}

bool Checker::isTruthValue(const Term& term) const {
  if (term.kind == Term::Kind::Number || namesPlace(term) || isArithmetic(term) || term.op == Op::Negate)
    return false;
  if (term.kind == Term::Kind::Call)
    return !input::isOneOf(term.token.text, "min max abs succ pred count size");
  if (term.kind == Term::Kind::Operator) return term.op != Op::Conditional || isTruthValue(term.operands[1]);
  if (term.kind != Term::Kind::Name) {
    if (term.kind == Term::Kind::At || term.kind == Term::Kind::Over) return term.op != Op::CountIn;
    return Checker(*this).check(term).type.kind == Domain::Kind::Bool;
  }
  if (const Typed* bound = findBinding(term.token.text)) return bound->type.kind == Domain::Kind::Bool;
  if (const Symbol* symbol = symbols_.find(term.token.text)) return symbol->domain.kind == Domain::Kind::Bool;
  if (const auto variable = scope_.find(term.token))
    return scope_[*variable].variable.domain.kind == Domain::Kind::Bool;
  return !term.token.is("threads");
}

/// `G count(p) + 1 <= 2` is parsed as `(G count(p)) + 1 <= 2`, which means nothing. Lifting the prefix gives
/// the one thing that it can mean.
std::optional<Term> Checker::withPrefixLifted(const Term& comparison) const {
  const Term* const prefix = leftmost(comparison.operands.data(), isArithmetic);
  const Term* const operand = leftmost(prefix, isPrefixed);
  if (!foreign || operand == prefix || isTruthValue(*operand)) return std::nullopt;
  Term lifted = *prefix, inner = comparison;
  *leftmost(inner.operands.data(), isArithmetic) = *operand;
  *leftmost(&lifted, isPrefixed) = std::move(inner);
  return lifted;
}

std::optional<Typed> Checker::foreignName(const Token& token) const {
  const Position at = reporter_.at(token.offset);
  if (symbols_.transitions.knows(token.text))
    reporter_.fail(token.offset,
                   "'{0}' is a transition, which could mean that it is enabled or that it fires; write "
                   "enabled({0}) for the first, and test the marking for the second",
                   token.text);
  if (token.kind == Token::Kind::Quoted) return std::nullopt;
  if (input::isOneOf(token.text, "TRUE True T")) return Typed{Expr::constant(1, at), Domain::boolean()};
  if (input::isOneOf(token.text, "FALSE False")) return Typed{Expr::constant(0, at), Domain::boolean()};
  if (input::isOneOf(token.text, "DEADLOCK dead")) return Typed{{Op::Deadlock, 0, {}, at}, Domain::boolean()};
  if (token.is("oo"))
    reporter_.fail(token.offset,
                   "LoLA's 'oo' needs a coverability graph, which pidmc does not build; ask for a bound");
  if (token.is("INITIAL"))
    reporter_.fail(token.offset,
                   "LoLA's 'INITIAL' is not supported; compare each place with its initial count");
  return std::nullopt;
}

std::optional<Typed> Checker::foreignTruthValue(const Term& term) {
  const Position at = reporter_.at(term.token.offset);
  if (namesPlace(term))
    return Typed{Expr::binary(Op::Greater, match(Op::Count, term, at), Expr::constant(0, at), at),
                 Domain::boolean()};
  if (!foreign || term.op != Op::Negate) return std::nullopt;
  Term negation = term;  // TINA's.
  negation.op = Op::Not;
  return logical(negation);
}

}  // namespace pidmc::tnet
