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
  uint32_t origin = 0;  ///< the call of an inline in whose text it stands; later calls have higher numbers
};

/// Appends the tokens of an expansion, and an End. Its source 0 is `first`. Those that a macro has brought
/// get its position. Throws Mistake.
void addTokens(std::string_view expansion, const std::vector<Source>& sources, uint32_t first,
               std::vector<Token>& tokens);

}  // namespace pidmc::promela
