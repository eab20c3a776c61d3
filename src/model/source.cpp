#include "model/source.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace pidmc {
namespace {

/// XML files can be one line long, so only this many bytes are shown on each side of the caret.
constexpr size_t kContextBytes = 100;

bool continuesCharacter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

size_t characters(std::string_view text) {
  return text.size() - static_cast<size_t>(std::count_if(text.begin(), text.end(), continuesCharacter));
}

size_t lineStart(std::string_view text, size_t offset) { return text.substr(0, offset).rfind('\n') + 1; }

}  // namespace

LineAndColumn locate(const Source& source, size_t offset) {
  const std::string_view before = std::string_view(source.text).substr(0, offset);
  return {1 + static_cast<size_t>(std::count(before.begin(), before.end(), '\n')),
          1 + characters(before.substr(lineStart(before, offset)))};
}

LineIndex::LineIndex(const Source& source) {
  for (size_t at = source.text.find('\n'); at != std::string::npos; at = source.text.find('\n', at + 1))
    ends_.push_back(at);
}

uint32_t LineIndex::lineOf(size_t offset) const {
  return static_cast<uint32_t>(std::ranges::lower_bound(ends_, offset) - ends_.begin()) + 1;
}

std::string diagnostic(const Source& source, size_t offset, std::string_view severity,
                       std::string_view message) {
  const std::string_view text = source.text;
  offset = std::min(offset, text.size());
  size_t begin = std::max(lineStart(text, offset), offset - std::min(offset, kContextBytes));
  size_t end = std::min({text.find_first_of("\r\n", offset), text.size(), offset + kContextBytes});
  while (begin < offset && continuesCharacter(text[begin])) ++begin;
  while (end < text.size() && continuesCharacter(text[end])) ++end;

  std::string line(text.substr(begin, end - begin));
  std::replace_if(
      line.begin(), line.end(), [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  const LineAndColumn where = locate(source, offset);
  return fmt::format("{}:{}:{}: {}: {}\n  {}\n  {}^", source.name, where.line, where.column, severity,
                     message, line, std::string(characters(text.substr(begin, offset - begin)), ' '));
}

}  // namespace pidmc
