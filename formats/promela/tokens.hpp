#pragma once

#include "formats/promela/program.hpp"

namespace pidmc::promela {

struct Token {
  enum class Kind : uint8_t { Word, Number, String, Sign, End };

  bool is(std::string_view wanted) const { return kind != Kind::String && text == wanted; }

  Kind kind = Kind::End;
  std::string text;
  Position at;
  Value value = 0;
  bool startsLine = false, followsSpace = false;
};

/// Appends the tokens of a line that the preprocessor has made of `original`, which starts at `start`. Those
/// that a macro has brought get its position.
void addTokens(std::string_view line, std::string_view original, Position start, std::vector<Token>& tokens);

}  // namespace pidmc::promela
