#include "formats/promela/tokens.hpp"

#include <utility>

#include "formats/input/characters.hpp"

namespace pidmc::promela {
namespace {

size_t quotedLength(std::string_view text) {
  size_t end = 1;
  while (end < text.size() && text[end] != text[0]) end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

Value characterIn(std::string_view quoted) {
  if (quoted[1] != '\\') return static_cast<unsigned char>(quoted[1]);
  const size_t known = std::string_view("nrtf").find(quoted[2]);
  return known == std::string_view::npos ? quoted[2] : "\n\r\t\f"[known];
}

/// A number that is too large for 32 bits is left for the parser to refuse.
Token firstToken(std::string_view text) {
  if (input::isDigit(text[0])) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    return {Token::Kind::Number, std::string(digits), {}, input::parseInteger(digits).value_or(INT64_MAX)};
  }
  if (const size_t length = input::leadingWord(text); length != 0)
    return {Token::Kind::Word, std::string(text.substr(0, length))};
  if (text[0] == '"') return {Token::Kind::String, std::string(text.substr(0, quotedLength(text)))};
  if (text[0] == '\'' && quotedLength(text) > 2)
    return {Token::Kind::Number, std::string(text.substr(0, quotedLength(text))), {}, characterIn(text)};
  const bool isPair =
      text.size() > 1 &&
      input::isOneOf(text.substr(0, 2), R"(:: -> == != <= >= << >> && || ++ -- !! ?? .. */ /\ \/)");
  return {Token::Kind::Sign,
          std::string(text.substr(0, isPair ? 2 : std::max<size_t>(1, input::firstCharacter(text).bytes)))};
}

std::vector<Token> tokensOf(std::string_view line, Position start) {
  std::vector<Token> tokens;
  for (size_t at = 0, space = 0; (at += space = input::leadingSpace(line.substr(at))) < line.size();
       at += tokens.back().text.size()) {
    Token& token = tokens.emplace_back(firstToken(line.substr(at)));
    token.at = {start.source, start.offset + static_cast<uint32_t>(at)};
    token.startsLine = tokens.size() == 1;
    token.followsSpace = space != 0 || token.startsLine;
  }
  return tokens;
}

}  // namespace

void addTokens(std::string_view line, std::string_view original, Position start, std::vector<Token>& tokens) {
  std::vector<Token> made = tokensOf(line, start);
  const std::vector<Token> written = tokensOf(original, start);
  size_t tail = 0;
  const auto agree = [&](size_t mine, size_t theirs) {
    if (made[mine].text != written[theirs].text) return false;
    made[mine].at = written[theirs].at;
    made[mine].followsSpace = written[theirs].followsSpace;
    return true;
  };
  while (tail < std::min(made.size(), written.size()) &&
         agree(made.size() - 1 - tail, written.size() - 1 - tail))
    ++tail;
  // Before that common end, a token that differs starts a macro, which lasts until the one after its name
  // turns up.
  bool inMacro = false;
  for (size_t mine = 0, theirs = 0; mine + tail < made.size(); ++mine) {
    const size_t next = theirs + (inMacro ? 1 : 0);
    if (next + tail < written.size() && agree(mine, next)) {
      theirs = next + 1;
      inMacro = false;
      continue;
    }
    made[mine].at = theirs < written.size() ? written[theirs].at : start;
    if (!std::exchange(inMacro, true) && theirs < written.size())
      made[mine].followsSpace = written[theirs].followsSpace;
  }
  // Spin passes over the end of a comment that was never opened, as is left when one comment is put round
  // another.
  std::erase_if(made, [](const Token& token) { return token.is("*/"); });
  std::ranges::move(made, std::back_inserter(tokens));
}

}  // namespace pidmc::promela
