#include "formats/tina/words.hpp"

#include "formats/input/characters.hpp"

namespace pidmc::tina {

size_t leadingName(std::string_view text) {
  size_t length = input::leadingWord(text);
  while (length < text.size() && text[length] == '\'')
    length += 1 + input::leadingWord(text.substr(length + 1));
  return length;
}

size_t readBraces(const input::Reporter& reporter, size_t offset, std::string& name) {
  const std::string_view text = reporter.text().substr(offset);
  for (size_t i = 1; i < text.size(); ++i) {
    if (text[i] == '}') return i + 1;
    if (text[i] == '\\' && text.substr(i + 1, 1).find_first_of("{}\\") == 0) ++i;
    name += text[i];
  }
  reporter.fail(offset, "this name never ends; add '}'");
}

std::optional<Value> parseCount(std::string_view word) {
  if (word.empty() || !input::isDigit(word[0])) return std::nullopt;
  std::string digits(word);
  constexpr std::string_view kMultiples = "KMGTPE";
  if (const size_t power = kMultiples.find(digits.back()); power != std::string_view::npos)
    digits.replace(digits.size() - 1, 1, 3 * (power + 1), '0');
  return input::parseInteger(digits);
}

}  // namespace pidmc::tina
