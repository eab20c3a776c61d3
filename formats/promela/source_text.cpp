#include "formats/promela/source_text.hpp"

#include <algorithm>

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

/// A backslash joins two lines, even in a comment, and to GCC even with spaces after it.
size_t endOfComment(std::string_view text, size_t start, std::vector<size_t>* swallowing) {
  size_t end = text.find('\n', start);
  for (size_t last = 0;
       end != std::string_view::npos && text[last = text.find_last_not_of(" \t", end - 1)] == '\\';) {
    const size_t next = end + 1;
    end = text.find('\n', next);
    const std::string_view line = input::trimmed(text.substr(next, end - next));
    if (swallowing != nullptr && !line.empty() && !line.starts_with("//")) swallowing->push_back(last);
  }
  return end;
}

}  // namespace

std::string withoutComments(std::string_view text, std::optional<size_t>* unclosed,
                            std::vector<size_t>* swallowing) {
  std::string bare(text);
  for (size_t at = 0; at < text.size();) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("/*") || rest.starts_with("//")) {
      const size_t close = rest[1] == '*' ? text.find("*/", at + 2) : endOfComment(text, at, swallowing);
      if (close == std::string_view::npos && rest[1] == '*' && unclosed != nullptr) *unclosed = at;
      const size_t end = close == std::string_view::npos ? text.size() : close + (rest[1] == '*' ? 2 : 0);
      for (; at < end; ++at) bare[at] = text[at] == '\n' ? '\n' : ' ';
      continue;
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

std::optional<std::string_view> includedName(const Directive& directive) {
  const std::string_view rest = directive.rest;
  if (directive.name != "include" || !(rest.starts_with('"') || rest.starts_with('<'))) return std::nullopt;
  const size_t end = rest.find(rest[0] == '<' ? '>' : '"', 1);
  if (end == std::string_view::npos) return std::nullopt;
  return rest.substr(1, end - 1);
}

bool startsWithDirective(std::string_view text) {
  // No file has more than this in its first comments.
  constexpr size_t kLongestHead = size_t{1} << 16;
  const std::string head = withoutComments(text.substr(0, kLongestHead));
  const std::string_view first = input::trimmed(head);
  return first.starts_with('#') &&
         input::isOneOf(first.substr(1, input::leadingWord(first.substr(1))), "define include ifdef ifndef");
}

bool looksLikePromela(std::string_view text) {
  const auto hasPriority = [](std::string_view rest) {
    constexpr std::string_view kWord = "priority";
    const size_t after = rest.find_first_not_of(" \t\r\n0123456789", kWord.size());
    return rest.starts_with(kWord) && after != std::string_view::npos && rest[after] == '{';
  };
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
    if ((word == "proctype" && input::leadingWord(next) != 0) ||
        (word == "init" && (next.starts_with('{') || hasPriority(next))) ||
        (follows && word == "include" && next.starts_with('"')))
      return true;
  }
  return false;
}

}  // namespace pidmc::promela
