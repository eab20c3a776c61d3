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

struct Symbols;

enum class Spelling : uint8_t {
  Own,
  Foreign,  ///< also other tools' symbols, TINA's `{names}`, and any name of the model that has no space in
            ///< it
  Lola,     ///< the same, but braces hold comments
};

/// The tokens of a text in the model language. No word is reserved here.
class Lexer {
 public:
  explicit Lexer(const input::Reporter& reporter) : reporter_(reporter), text_(reporter.text()) {}

  const input::Reporter& reporter() const { return reporter_; }

  /// Reads on from `offset` in another spelling, which unless it is Own needs the model's `symbols`.
  void restart(size_t offset, Spelling spelling, const Symbols* symbols);
  Spelling spelling() const { return spelling_; }
  bool isForeign() const { return spelling_ != Spelling::Own; }
  const Symbols& symbols() const { return *symbols_; }
  /// The end of the last token that was taken.
  size_t consumedUpTo() const { return consumed_; }

  const Token& peek(size_t ahead = 0);
  Token next();
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling);
  /// `what` is the name's role, as in "a place name".
  Token name(std::string_view what);
  void expectEnd();

  /// Passes over the rest of a declaration, in whatever spelling, up to `last`, which is `;` or `}`.
  void skipDeclaration(char last);
  static bool declaresProcess(const input::Reporter& reporter);
  /// On one line, and without comments.
  std::string textBetween(size_t begin, size_t end) const;

  /// Fails at the next token, where `wanted` should have been.
  [[noreturn]] void expected(std::string_view wanted);
  /// The same, suggesting the closest of the space-separated `keywords`.
  [[noreturn]] void expectedKeyword(std::string_view wanted, std::string_view keywords);

 private:
  std::string describeNext();
  Token scan();
  std::optional<Token> scanForeign();
  size_t longNameLength() const;
  void skipSpaceAndComments();
  void skipRawWord();
  std::string scanQuoted();
  char scanEscape();
  size_t symbolLength() const;
  void refuseLeadsTo() const;

  const input::Reporter& reporter_;
  std::string_view text_;
  size_t offset_ = 0, consumed_ = 0;
  std::deque<std::pair<Token, size_t>> ahead_;  ///< each with its end
  Spelling spelling_ = Spelling::Own;
  const Symbols* symbols_ = nullptr;
};

}  // namespace pidmc::tnet
