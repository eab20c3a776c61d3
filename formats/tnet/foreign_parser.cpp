// The Parser's handling of the spellings of Spin, Spot, LoLA, TINA, NuSMV and TAPAAL in formulas. Temporal
// operators may stand anywhere here; formula.cpp sees to the logic.
#include <algorithm>
#include <span>
#include <utility>

#include "formats/input/build.hpp"
#include "formats/input/characters.hpp"
#include "formats/input/logics.hpp"
#include "formats/tnet/parser.hpp"
#include "formats/tnet/symbols.hpp"

namespace pidmc::tnet {
namespace {

using input::isOneOf;

/// Spellings, and the language's own for them or, where it has none, the one that joinForeign() knows.
struct Synonyms {
  std::string_view spellings, meaning;
};

constexpr Synonyms kInfixes[] = {
    {"and AND", "&&"},
    {"or OR", "||"},
    {"implies IMPLIES imply", "->"},
    {"mod", "%"},
    {"<-> iff IFF equivalent xnor", "<->"},
    {"xor XOR", "xor"},
    {"<> #", "!="},
    {"U until UNTIL stronguntil", "U"},
    {"R V release RELEASE", "R"},
    {"W weakuntil", "W"},
    {"M", "M"},
};

/// A meaning has a letter for each operator, outermost first.
constexpr Synonyms kPrefixes[] = {
    {"not NOT", "!"},        {"[] always ALWAYS", "G"}, {"<> eventually EVENTUALLY", "F"},
    {"next NEXTSTATE", "X"}, {"ALLPATH", "A"},          {"EXPATH", "E"},
    {"INVARIANT", "AG"},     {"REACHABLE", "EF"},       {"IMPOSSIBLE", "AG!"},
};

constexpr BinaryOperator kForeignOperators[] = {
    {"<->", Op::Equal, 2}, {"xor", Op::NotEqual, 3}, {"W", Op::Release, 5}, {"M", Op::Until, 5}};

template <size_t Count>
std::string_view meaningOf(const Token& token, const Synonyms (&table)[Count]) {
  for (const Synonyms& entry : table) {
    if (token.kind != Token::Kind::Quoted && isOneOf(token.text, entry.spellings)) return entry.meaning;
  }
  return {};
}

bool isBarePrefix(const Term& term) {
  return !term.grouped && isTemporal(term.op) && term.operands.size() == 1;
}

/// The last of a run of prefixes, as in `AG EF`.
const Term& innermostPrefix(const Term& prefix) {
  return isBarePrefix(prefix.operands[0]) ? innermostPrefix(prefix.operands[0]) : prefix;
}

/// The temporal prefix, if any, whose operand ends the term with no bracket to say so.
const Term* openPrefixOf(const Term& term) {
  if (term.grouped || term.kind != Term::Kind::Operator) return nullptr;
  if (isBarePrefix(term)) return innermostPrefix(term).operands[0].grouped ? nullptr : &term;
  // joinForeign() has rewritten these.
  if (isOneOf(term.token.text, "W M")) return openPrefixOf(term.operands[0]);
  if (isOneOf(term.token.text, "<-> xor")) return openPrefixOf(term.operands[1].operands[0]);
  // `EF p + 1 = 2` is parsed with its prefix on `p`, and the checker lifts that over the comparison.
  const auto isLiftedOver = [](const Term& part) {
    return !part.grouped && (part.op == Op::Not || isComparison(part.op) ||
                             (isArithmetic(part.op) && part.operands.size() > 1));
  };
  if (term.op != Op::Not && isLiftedOver(term)) {
    const Term* first = &term;
    while (isLiftedOver(*first)) first = first->operands.data();
    if (isBarePrefix(*first)) return first;
  }
  return openPrefixOf(term.operands.back());
}

}  // namespace

std::optional<BinaryOperator> Parser::nextForeignOperator() {
  const Token& token = lexer_.peek();
  if (token.kind == Token::Kind::Quoted) return std::nullopt;
  const std::string_view meaning = meaningOf(token, kInfixes);
  std::optional<BinaryOperator> found;
  for (const auto table : {std::span<const BinaryOperator>(kBinaryOperators), {kForeignOperators}}) {
    for (const BinaryOperator& candidate : table) {
      if (candidate.spelling == (meaning.empty() ? token.text : meaning)) found = candidate;
    }
  }
  // As in A[a && b U c], an `until` in CTL has all that its brackets hold.
  if (found && isTemporal(found->op) && logic_ == Property::Kind::Ctl) found->level = kConditionalLevel;
  return found;
}

/// Tools rank these pairs differently, so neither reading can be taken for granted.
void Parser::refuseTwoReadings(std::string_view spelling, const Term& left, const Term& right,
                               size_t offset) {
  for (const Term* side : {&left, &right}) {
    if (side->grouped || side->kind != Term::Kind::Operator) continue;
    const std::string& other = side->token.text;
    const auto isPair = [&](std::string_view first, std::string_view second) {
      return (spelling == first && other == second) || (spelling == second && other == first);
    };
    if (!isPair("->", "<->") && !isPair("||", "xor") &&
        !(lexer_.spelling() == Spelling::Lola && isPair("->", "->")))
      continue;
    const std::string_view first = side == &left ? other : spelling,
                           second = side == &left ? spelling : other;
    lexer_.reporter().fail(
        offset, "this could mean (a {0} b) {1} c or a {0} (b {1} c), depending on the tool; add parentheses",
        first, second);
  }
}

/// In `EF a and b`, TAPAAL and UPPAAL give the prefix all that follows, and other tools only `a`.
void Parser::refuseOpenPrefix(const Term& left, const Term& right, size_t offset) {
  const Term* const prefix = openPrefixOf(left);
  if (prefix == nullptr || hasTemporalOperator(right)) return;
  for (auto more = nextOperator(); more && more->level > kConditionalLevel; more = nextOperator()) {
    lexer_.next();
    binary(kUnaryLevel);
  }
  const auto written = [&](size_t begin, size_t end) {
    constexpr size_t kLongestQuoted = 200;
    return end - begin > kLongestQuoted
               ? "..."
               : input::withSingleSpaces(lexer_.reporter().text().substr(begin, end - begin));
  };
  const size_t operand = innermostPrefix(*prefix).operandAt;
  lexer_.reporter().fail(
      offset, "this could mean {0} ({1} {2}) or ({0} {1}) {2}, depending on the tool; add parentheses",
      written(prefix->token.offset, operand), written(operand, offset),
      written(offset, lexer_.consumedUpTo()));
}

Term Parser::joinForeign(const BinaryOperator& found, Token token, Term left, Term right) {
  if (isOneOf(found.spelling, "&& || -> <-> xor")) refuseOpenPrefix(left, right, token.offset);
  refuseTwoReadings(found.spelling, left, right, token.offset);
  token.text = found.spelling;
  const auto grouped = [&](Op op, Term first) {
    Term result = combine(op, token, std::move(first));
    result.grouped = true;
    return result;
  };
  if (isOneOf(found.spelling, "<-> xor")) {
    // Negated, both sides must be truth values.
    left = grouped(Op::Not, std::move(left));
    right = grouped(Op::Not, std::move(right));
  } else if (isOneOf(found.spelling, "W M")) {
    // a W b is b R (a || b), and a M b is b U (a && b).
    copiedTerms_ += input::sizeOf(right);
    if (copiedTerms_ > kMaxCopiedTerms)
      lexer_.reporter().fail(token.offset, "too many nested 'W' and 'M'; write 'R' and 'U'");
    Term junction = grouped(found.spelling == "W" ? Op::Or : Op::And, std::move(left));
    append(junction, right);
    left = std::exchange(right, std::move(junction));
  }
  return join(found.op, std::move(token), std::move(left), std::move(right));
}

/// A word such as E or F is a name unless something follows that it could apply to.
bool Parser::actsAsPrefix() {
  const Token &word = lexer_.peek(), &next = lexer_.peek(1);
  const Symbols& symbols = lexer_.symbols();
  const bool declared = symbols.declares(word.text);
  if (declared && (!isOneOf(word.text, "G F X A E AG AF AX EG EF EX") || next.is("-") || next.is("<>")))
    return false;
  if (next.kind == Token::Kind::Symbol) return isOneOf(next.text, "( [ ! - [] <>");
  if (next.kind != Token::Kind::Word || meaningOf(next, kInfixes).empty())
    return next.kind != Token::Kind::End;
  if (!symbols.declares(next.text)) return false;
  // Both words are also names. In `A U E` an operand follows, so the second joins two of them.
  const Token& third = lexer_.peek(2);
  const bool operandFollows = third.kind == Token::Kind::Symbol
                                  ? isOneOf(third.text, "! []")
                                  : third.kind != Token::Kind::End && meaningOf(third, kInfixes).empty();
  return !declared || !operandFollows;
}

std::optional<Term> Parser::foreignPrefix() {
  const Token token = lexer_.peek();
  std::string letters(meaningOf(token, kPrefixes));
  std::optional<Term> operand;
  if (token.is("(") && lexer_.peek(1).is(")")) {
    letters = "X";
    lexer_.next();
  } else if (token.kind == Token::Kind::Word) {
    if (letters.empty() && token.text.find_first_not_of("AEGFX") == std::string::npos) letters = token.text;
    if (!letters.empty() && !actsAsPrefix()) letters.clear();
    // Spot lets operators run into a name: GFp.
    const size_t glued = token.text.find_first_not_of("GFX");
    if (letters.empty() && glued != 0 && glued != std::string::npos &&
        !lexer_.symbols().declares(token.text) && lexer_.symbols().declares(token.text.substr(glued))) {
      letters = token.text.substr(0, glued);
      operand = {Term::Kind::Name,
                 {Token::Kind::Word, token.offset + static_cast<uint32_t>(glued), token.text.substr(glued)}};
    }
  }
  if (letters.empty()) return std::nullopt;
  lexer_.next();
  const uint32_t operandAt = operand ? operand->token.offset : lexer_.peek().offset;
  if (!operand && lexer_.accept("[")) {
    operand = expression();
    operand->grouped = true;
    lexer_.expect("]");
  }
  if (!operand)
    operand = binary(isOneOf(token.text, "INVARIANT REACHABLE IMPOSSIBLE") ? kConditionalLevel : kUnaryLevel);
  for (auto letter = letters.rbegin(); letter != letters.rend(); ++letter) {
    operand = combine(input::prefixOperator(*letter), token, std::move(*operand));
    operand->operandAt = operandAt;
  }
  return operand;
}

}  // namespace pidmc::tnet
