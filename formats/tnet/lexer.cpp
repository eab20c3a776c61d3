#include "formats/tnet/lexer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "formats/input/characters.hpp"
#include "formats/tina/words.hpp"
#include "formats/tnet/symbols.hpp"

namespace pidmc::tnet {
namespace {

/// Each comes before those that it starts with. The second is the symbol that it stands for.
constexpr std::pair<std::string_view, std::string_view> kForeignSymbols[] = {
    {"<->", "<->"}, {"<=>", "<->"}, {"[]", "[]"}, {"<>", "<>"}, {"=>", "->"}, {"==", "=="}, {"=", "=="},
    {"/\\", "&&"},  {"\\/", "||"},  {"&&", "&&"}, {"&", "&&"},  {"||", "||"}, {"|", "||"},  {"~", "!"},
    {"^", "xor"},   {"#", "#"},     {"¬", "!"},   {"∧", "&&"},  {"∨", "||"},  {"→", "->"},  {"↔", "<->"},
    {"□", "[]"},    {"◇", "<>"},    {"≤", "<="},  {"≥", ">="},  {"≠", "!="}};

}  // namespace

void Lexer::restart(size_t offset, Spelling spelling, const Symbols* symbols) {
  ahead_.clear();
  offset_ = consumed_ = offset;
  spelling_ = spelling;
  symbols_ = symbols;
}

const Token& Lexer::peek(size_t ahead) {
  while (ahead_.size() <= ahead) {
    Token token = scan();
    ahead_.emplace_back(std::move(token), offset_);
  }
  return ahead_[ahead].first;
}

Token Lexer::next() {
  peek();
  Token token = std::move(ahead_.front().first);
  consumed_ = ahead_.front().second;
  ahead_.pop_front();
  return token;
}

bool Lexer::accept(std::string_view spelling) {
  if (!peek().is(spelling)) return false;
  next();
  return true;
}

void Lexer::expect(std::string_view spelling) {
  if (accept(spelling)) return;
  if (peek().is("=") && spelling == ":")
    expected("':' (a variable needs a type, as in 'var x: int = 0;'; to compare, write '==')");
  if (peek().is("=")) expected(fmt::format("'{}' (to compare, write '==')", spelling));
  if (peek().kind == Token::Kind::Word && input::isOneOf(peek().text, "and or not"))
    expected(fmt::format("'{}' (write 'and', 'or' and 'not' as '&&', '||' and '!')", spelling));
  expected(fmt::format("'{}'", spelling));
}

Token Lexer::name(std::string_view what) {
  if (peek().kind == Token::Kind::Number && isForeign()) return next();
  if (peek().kind == Token::Kind::Number) expected(fmt::format("{} (put a numeric one in quotes)", what));
  if (!peek().isName()) expected(what);
  return next();
}

void Lexer::expectEnd() {
  if (peek().is("=")) expected("'=='");
  if (peek().kind != Token::Kind::End) expected("an operator or the end of the text");
}

std::string Lexer::describeNext() {
  const Token& token = peek();
  if (token.kind == Token::Kind::End) return "the end of the text";
  // A foreign symbol has been replaced by the language's own.
  return fmt::format("'{}'", token.kind == Token::Kind::Symbol
                                 ? text_.substr(token.offset, ahead_.front().second - token.offset)
                                 : std::string_view(token.text));
}

void Lexer::expected(std::string_view wanted) {
  reporter_.fail(peek().offset, "expected {}, but found {}", wanted, describeNext());
}

void Lexer::expectedKeyword(std::string_view wanted, std::string_view keywords) {
  input::Suggestion suggestion(peek().text);
  for (size_t begin = 0, end = 0; begin < keywords.size(); begin = end + 1) {
    end = std::min(keywords.find(' ', begin), keywords.size());
    suggestion.consider(keywords.substr(begin, end - begin));
  }
  reporter_.fail(peek().offset, "expected {}, but found {}; {}", wanted, describeNext(),
                 suggestion.orElse(fmt::format("write one of: {}", keywords)));
}

void Lexer::skipSpaceAndComments() {
  for (;;) {
    offset_ += input::leadingSpace(text_.substr(offset_));
    const std::string_view rest = text_.substr(offset_);
    if (rest.starts_with("//")) {
      offset_ += std::min(rest.find_first_of("\r\n"), rest.size());
    } else if (rest.starts_with("/*")) {
      const size_t close = rest.find("*/", 2);
      if (close == std::string_view::npos) reporter_.fail(offset_, "this comment never ends; add '*/'");
      offset_ += close + 2;
    } else if (rest.starts_with('{') && spelling_ == Spelling::Lola) {
      const size_t close = rest.find('}');
      if (close == std::string_view::npos) reporter_.fail(offset_, "this comment never ends; add '}'");
      offset_ += close + 1;
    } else {
      return;
    }
  }
}

void Lexer::skipRawWord() {
  const std::string_view rest = text_.substr(offset_);
  if (rest[0] != '"') {
    offset_ += std::max<size_t>(1, input::leadingWord(rest));
    return;
  }
  for (++offset_; offset_ < text_.size() && text_[offset_] != '"' && text_[offset_] != '\n';)
    offset_ += text_[offset_] == '\\' ? 2 : 1;
  offset_ = std::min(offset_ + 1, text_.size());
}

void Lexer::skipDeclaration(char last) {
  restart(consumed_, Spelling::Own, nullptr);
  for (int depth = 0;;) {
    skipSpaceAndComments();
    if (offset_ == text_.size()) break;
    const char first = text_[offset_];
    skipRawWord();
    depth += (first == '{') - (first == '}');
    if (first == last && (depth <= 0 || last == ';')) break;
  }
  consumed_ = offset_;
}

bool Lexer::declaresProcess(const input::Reporter& reporter) {
  Lexer lexer(reporter);
  const std::string_view text = reporter.text();
  if (text.find("process") == std::string_view::npos) return false;
  try {
    for (char before = ';'; lexer.skipSpaceAndComments(), lexer.offset_ < text.size();) {
      const size_t start = lexer.offset_;
      lexer.skipRawWord();
      if ((before == ';' || before == '}') && text.substr(start, lexer.offset_ - start) == "process")
        return true;
      before = text[start];
    }
  } catch (const InputError&) {
    return false;  // Reading it will find that error, or an earlier one.
  }
  return false;
}

std::string Lexer::textBetween(size_t begin, size_t end) const {
  Lexer lexer(reporter_);
  std::string text;
  for (lexer.offset_ = begin; lexer.offset_ < end;) {
    const size_t start = lexer.offset_;
    lexer.skipRawWord();
    const size_t after = lexer.offset_;
    text += text_.substr(start, after - start);
    lexer.skipSpaceAndComments();
    if (lexer.offset_ != after && lexer.offset_ < end) text += ' ';
  }
  return text;
}

Token Lexer::scan() {
  skipSpaceAndComments();
  Token token{Token::Kind::End, static_cast<uint32_t>(offset_)};
  const std::string_view rest = text_.substr(offset_);
  if (rest.empty()) return token;
  if (rest[0] == '"') return {Token::Kind::Quoted, token.offset, scanQuoted()};
  if (auto foreign = isForeign() ? scanForeign() : std::nullopt) return std::move(*foreign);
  size_t length = input::leadingWord(rest);
  if (length == 0) {
    token.kind = Token::Kind::Symbol;
    length = symbolLength();
  } else if (input::isDigit(rest[0])) {
    token.kind = Token::Kind::Number;
    length = std::min(rest.find_first_not_of("0123456789"), rest.size());
  } else {
    token.kind = Token::Kind::Word;
  }
  token.text = rest.substr(0, length);
  offset_ += length;
  return token;
}

std::optional<Token> Lexer::scanForeign() {
  const std::string_view rest = text_.substr(offset_);
  Token token{Token::Kind::Quoted, static_cast<uint32_t>(offset_)};
  size_t length = longNameLength();
  token.text = rest.substr(0, length);
  if (rest[0] == '{') length = tina::readBraces(reporter_, offset_, token.text);
  refuseLeadsTo();
  for (const auto& [written, meant] : kForeignSymbols) {
    if (length != 0 || !rest.starts_with(written)) continue;
    token = {Token::Kind::Symbol, token.offset, std::string(meant)};
    length = written.size();
  }
  offset_ += length;
  return length != 0 ? std::optional(token) : std::nullopt;
}

/// The longest name of the model here that is more than a word, such as `Shop.stock` or `ea.1`; 0 for none.
size_t Lexer::longNameLength() const {
  constexpr size_t kLongestName = 200;
  std::string_view rest = text_.substr(offset_, kLongestName);
  rest = rest.substr(0, rest.find_first_of(" \t\n,;(){}\""));
  const size_t word = input::leadingWord(rest);
  if (word == 0) return 0;
  const auto isName = [&](size_t length) { return symbols_->declares(std::string(rest.substr(0, length))); };
  // A name that starts with a digit would otherwise be cut in two.
  size_t longest =
      input::isDigit(rest[0]) && !input::parseInteger(rest.substr(0, word)) && isName(word) ? word : 0;
  for (size_t end = word; end < rest.size();) {
    end += std::max<size_t>(1, input::leadingWord(rest.substr(end)));
    if (isName(end)) longest = end;
  }
  if (longest > word && spelling_ != Spelling::Lola && isName(word) &&
      rest.substr(word, 1).find_first_of("+-*/%<>=!&|") == 0) {
    reporter_.fail(offset_,
                   "'{0}' could be one name or start with the name '{1}'; write \"{0}\" for the first, and "
                   "put a space after '{1}' for the second",
                   rest.substr(0, longest), rest.substr(0, word));
  }
  return longest;
}

size_t Lexer::symbolLength() const {
  const std::string_view rest = text_.substr(offset_);
  constexpr std::string_view kSingle = "(){}[],;:?=<>+-*/%!.@";
  if (input::isOneOf(rest.substr(0, 2), ".. -> || && == != <= >= += -=")) return 2;
  if (kSingle.find(rest[0]) != std::string_view::npos) return 1;
  if (rest[0] == '&' || rest[0] == '|')
    reporter_.fail(offset_, "'{0}' is no operator; write '{0}{0}'", rest[0]);
  refuseLeadsTo();
  if (rest[0] == '#') reporter_.fail(offset_, "unexpected '#'; start a comment with '//'");
  reporter_.fail(offset_,
                 "unexpected character U+{:04X}; remove it or, if it is part of a name, put the name in "
                 "plain double quotes",
                 static_cast<uint32_t>(input::firstCharacter(rest).code));
}

void Lexer::refuseLeadsTo() const {
  for (const std::string_view leadsTo : {"~>", "-->"}) {
    if (!text_.substr(offset_).starts_with(leadsTo)) continue;
    reporter_.fail(
        offset_, "'{}' (leads to) is not supported; write G (a -> F b) in 'ltl', or AG (a -> AF b) in 'ctl'",
        leadsTo);
  }
}

std::string Lexer::scanQuoted() {
  const size_t open = offset_++;
  std::string name;
  while (offset_ < text_.size() && text_[offset_] != '\n') {
    const char c = text_[offset_++];
    if (c == '"' && name.empty()) reporter_.fail(open, "a name cannot be empty; write one in the quotes");
    if (c == '"') return name;
    name += c == '\\' ? scanEscape() : c;
  }
  reporter_.fail(open, "this name never ends; add the closing '\"'");
}

char Lexer::scanEscape() {
  const std::string_view rest = text_.substr(offset_);
  constexpr std::string_view kWritten = "\"\\nrt";
  constexpr std::string_view kMeant = "\"\\\n\r\t";
  if (const size_t known = rest.empty() ? SIZE_MAX : kWritten.find(rest[0]); known < kWritten.size()) {
    ++offset_;
    return kMeant[known];
  }
  if (rest.size() >= 3 && rest[0] == 'x') {
    unsigned code = 0;
    const char* end = rest.data() + 3;
    if (std::from_chars(rest.data() + 1, end, code, 16).ptr == end && code > 0 && code < 0x80) {
      offset_ += 3;
      return static_cast<char>(code);
    }
  }
  reporter_.fail(offset_ - 1, R"(unknown escape; write \\, \", \n, \r, \t or one of \x01 to \x7F)");
}

}  // namespace pidmc::tnet
