#include "formats/promela/tokens.hpp"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "formats/input/characters.hpp"
#include "formats/promela/source_text.hpp"

namespace pidmc::promela {
namespace {

constexpr size_t kMostTokens = size_t{1} << 21;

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
  if (text.starts_with("-->")) return {Token::Kind::Sign, "-->"};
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

/// Of a line that the preprocessor has made of `original`, which starts at `start`.
void addTokensOfLine(std::string_view line, std::string_view original, Position start,
                     std::vector<Token>& tokens) {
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
  for (Token& token : made) {
    if (token.is("-->")) token.text = "->";
    tokens.push_back(std::move(token));
  }
}

/// A source without its comments.
struct WrittenLines {
  explicit WrittenLines(const Source& source) : bare(withoutComments(source.text)) {
    forEachLine(bare, [&](std::string_view /*line*/, size_t offset) { starts.push_back(offset); });
    starts.push_back(bare.size());
  }

  std::string bare;
  std::vector<size_t> starts;  ///< and the end
};

}  // namespace

void addTokens(std::string_view expansion, const std::vector<Source>& sources, uint32_t first,
               std::vector<Token>& tokens) {
  std::map<uint32_t, WrittenLines> written;
  uint32_t source = first;
  Value number = 1;
  forEachLine(expansion, [&](std::string_view line, size_t /*offset*/) {
    if (const std::optional<Directive> directive = line.starts_with('#') ? directiveIn(line) : std::nullopt) {
      const std::optional<Value> marked = input::parseInteger(directive->name),
                                 index = input::parseInteger(directive->rest);
      number = marked.value_or(number + 1);
      if (marked && index >= 0 && first + *index < std::ssize(sources))
        source = first + static_cast<uint32_t>(*index);
      return;
    }
    const WrittenLines& lines = written.try_emplace(source, sources[source]).first->second;
    const size_t start =
        lines.starts[static_cast<size_t>(std::clamp<Value>(number++, 1, std::ssize(lines.starts)) - 1)];
    const std::string_view original =
        std::string_view(lines.bare).substr(start, lines.bare.find('\n', start) - start);
    const Position at{source, static_cast<uint32_t>(start)};
    if (!line.empty()) addTokensOfLine(withoutComments(line), original, at, tokens);
    if (tokens.size() > kMostTokens)
      throw Mistake{at, fmt::format("the model passes the limit of {} words and signs", kMostTokens)};
  });
  tokens.push_back({.at = {first, static_cast<uint32_t>(sources[first].text.size())}, .startsLine = true});
}

}  // namespace pidmc::promela
