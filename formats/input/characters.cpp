#include "formats/input/characters.hpp"

#include <unicode/utf8.h>

#include <algorithm>
#include <charconv>

namespace pidmc::input {
namespace {

bool isSpace(char32_t code) {
  return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 ||
         (code >= 0x2000 && code <= 0x200B) || code == 0x202F || code == 0x3000 || code == 0xFEFF;
}

/// Beyond ASCII, everything but the blocks of punctuation and symbols counts as a letter.
bool isWordCharacter(char32_t code) {
  if (code < 0x80) {
    const auto c = static_cast<char>(code);
    return isAsciiLetter(c) || isDigit(c) || c == '_';
  }
  const bool symbol = (code < 0xC0 && code != 0xB5) || code == 0xD7 || code == 0xF7 ||
                      (code >= 0x2000 && code < 0x2C00) || (code >= 0x3000 && code < 0x3005);
  return !symbol && code != 0xFEFF && code != 0xFFFD;
}

size_t leadingRun(std::string_view text, bool (*belongs)(char32_t)) {
  size_t length = 0;
  for (;;) {
    const Character next = firstCharacter(text.substr(length));
    if (next.bytes == 0 || !belongs(next.code)) return length;
    length += next.bytes;
  }
}

}  // namespace

std::string lowerCase(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = lowerCase(c);
  return result;
}

Character firstCharacter(std::string_view text) {
  if (text.empty()) return {};
  const auto* const bytes = reinterpret_cast<const uint8_t*>(text.data());
  size_t length = 0;
  UChar32 code = 0;
  U8_NEXT(bytes, length, text.size(), code);
  return code < 0 ? Character() : Character{static_cast<char32_t>(code), length};
}

size_t leadingSpace(std::string_view text) { return leadingRun(text, isSpace); }

size_t leadingWord(std::string_view text) { return leadingRun(text, isWordCharacter); }

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(leadingSpace(text));
  size_t end = 0;
  for (size_t next = 0; next < text.size(); next = end + leadingSpace(text.substr(end))) end = next + 1;
  return text.substr(0, end);
}

std::string withSingleSpaces(std::string_view text) {
  std::string result;
  for (bool apart = false; !text.empty();) {
    const size_t space = text.starts_with("\\n") ? 2 : leadingSpace(text);
    if (space == 0) result.append(apart && !result.empty() ? " " : "").push_back(text[0]);
    apart = space != 0;
    text.remove_prefix(std::max<size_t>(1, space));
  }
  return result;
}

std::optional<int64_t> parseInteger(std::string_view text) {
  text = trimmed(text);
  if (text.size() > 1 && text[0] == '+' && isDigit(text[1])) text.remove_prefix(1);
  int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return value;
}

bool isOneOf(std::string_view word, std::string_view words) {
  while (!words.empty()) {
    const size_t length = std::min(words.find(' '), words.size());
    if (words.substr(0, length) == word) return true;
    words.remove_prefix(std::min(length + 1, words.size()));
  }
  return false;
}

}  // namespace pidmc::input
