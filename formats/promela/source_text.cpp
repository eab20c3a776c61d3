#include "formats/promela/source_text.hpp"

#include <filesystem>
#include <utility>

#include "formats/input/characters.hpp"

namespace pidmc::promela {
namespace {

/// Just past the quote that closes the one at `start`, if that is on the same line.
std::optional<size_t> endOfQuote(std::string_view text, size_t start) {
  for (size_t at = start + 1; at < text.size() && text[at] != '\n'; at += text[at] == '\\' ? 2 : 1) {
    if (text[at] == text[start]) return at + 1;
    if (text[start] == '\'' && at > start + 2) break;
  }
  return std::nullopt;
}

/// A backslash joins two lines, even in a comment.
size_t endOfLine(std::string_view text) {
  size_t end = text.find('\n');
  while (end != std::string_view::npos && text[end - 1] == '\\') end = text.find('\n', end + 1);
  return end;
}

}  // namespace

std::string withoutComments(std::string_view text, std::optional<size_t>* unclosed) {
  std::string bare(text);
  bool lineIsBlank = true, inDirective = false;
  for (size_t at = 0; at < text.size();) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("/*") || rest.starts_with("//")) {
      const size_t close = rest[1] == '*' ? rest.find("*/", 2) : endOfLine(rest);
      if (close == std::string_view::npos && rest[1] == '*' && unclosed != nullptr) *unclosed = at;
      const size_t end =
          close == std::string_view::npos ? text.size() : at + close + (rest[1] == '*' ? 2 : 0);
      for (; at < end; ++at)
        bare[at] = text[at] == '\n' ? '\n' : inDirective && at + 1 < end && text[at + 1] == '\n' ? '\\' : ' ';
      continue;
    }
    if (rest[0] == '\n' && !text.substr(0, at).ends_with('\\')) {
      lineIsBlank = true;
      inDirective = false;
    } else if (input::leadingSpace(rest.substr(0, 1)) == 0) {
      inDirective |= std::exchange(lineIsBlank, false) && rest[0] == '#';
    }
    const bool isQuote = rest[0] == '"' || rest[0] == '\'';
    const std::optional<size_t> end = isQuote ? endOfQuote(text, at) : std::nullopt;
    if (isQuote && !end) bare[at] = kLoneQuote[0];
    at = end.value_or(at + 1);
  }
  return bare;
}

std::optional<Directive> directiveIn(std::string_view line) {
  line = input::trimmed(line);
  if (!line.starts_with('#')) return std::nullopt;
  line = input::trimmed(line.substr(1));
  const size_t length = input::leadingWord(line);
  return Directive{line.substr(0, length), input::trimmed(line.substr(length))};
}

std::optional<std::string> includedPath(const Directive& directive, const Source& includer) {
  const std::string_view rest = directive.rest;
  if (directive.name != "include" || !(rest.starts_with('"') || rest.starts_with('<'))) return std::nullopt;
  const size_t end = rest.find(rest[0] == '<' ? '>' : '"', 1);
  if (end == std::string_view::npos) return std::nullopt;
  return (std::filesystem::path(includer.name).parent_path() / rest.substr(1, end - 1))
      .lexically_normal()
      .string();
}

bool looksLikePromela(std::string_view text) {
  const std::string bare = withoutComments(text);
  for (std::string_view rest = bare; !rest.empty();) {
    if (rest[0] == '"') {
      rest.remove_prefix(endOfQuote(rest, 0).value_or(1));
      continue;
    }
    const std::string_view word = rest.substr(0, input::leadingWord(rest));
    const bool follows = rest.data() != bare.data() && rest.data()[-1] == '#';
    rest.remove_prefix(std::max<size_t>(1, word.size()));
    if (word.empty()) continue;
    const std::string_view next = rest.substr(input::leadingSpace(rest));
    if ((word == "proctype" && input::leadingWord(next) != 0) || (word == "init" && next.starts_with('{')) ||
        (follows && word == "include" && next.starts_with('"')))
      return true;
  }
  return false;
}

}  // namespace pidmc::promela
