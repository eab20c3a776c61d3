#pragma once

#include <deque>
#include <string>
#include <string_view>

#include "formats/input/reporter.hpp"

namespace pidmc::tnet {

struct Token {
  enum class Kind : uint8_t { End, Word, Quoted, Number, Symbol };

  Kind kind = Kind::End;
  uint32_t offset = 0;
  std::string text;

  bool isName() const { return kind == Kind::Word || kind == Kind::Quoted; }
  /// Whether it is this symbol or keyword, which a quoted name never is.
  bool is(std::string_view spelling) const { return kind != Kind::Quoted && text == spelling; }
};

/// The tokens of a text in the model language. No word is reserved here.
class Lexer {
 public:
  explicit Lexer(const input::Reporter& reporter) : reporter_(reporter), text_(reporter.text()) {}

  const input::Reporter& reporter() const { return reporter_; }

  const Token& peek(size_t ahead = 0);
  Token next();
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling);
  /// `what` is the name's role, as in "a place name".
  Token name(std::string_view what);
  void expectEnd();

  /// Fails at the next token, where `wanted` should have been.
  [[noreturn]] void expected(std::string_view wanted);
  /// The same, suggesting the closest of the space-separated `keywords`.
  [[noreturn]] void expectedKeyword(std::string_view wanted, std::string_view keywords);

 private:
  Token scan();
  void skipSpaceAndComments();
  std::string scanQuoted();
  char scanEscape();
  size_t symbolLength() const;

  const input::Reporter& reporter_;
  std::string_view text_;
  size_t offset_ = 0;
  std::deque<Token> ahead_;
};

}  // namespace pidmc::tnet
