#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// Character classes that do not depend on the locale, and UTF-8.
namespace pidmc::input {

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr char lowerCase(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
constexpr bool isAsciiLetter(char c) { return lowerCase(c) >= 'a' && lowerCase(c) <= 'z'; }
constexpr bool isAscii(char c) { return static_cast<unsigned char>(c) < 0x80; }

std::string lowerCase(std::string_view text);

struct Character {
  char32_t code = 0;
  size_t bytes = 0;  ///< 0 at the end of the text, and for bytes that are not UTF-8
};

Character firstCharacter(std::string_view text);

/// The length of the white space, Unicode's included, that `text` starts with.
size_t leadingSpace(std::string_view text);
std::string_view trimmed(std::string_view text);

/// Trimmed, with one space for each run of white space or of the two characters `\n`, ProM's line break.
std::string withSingleSpaces(std::string_view text);

/// The length of the run of letters, digits and underscores that `text` starts with.
size_t leadingWord(std::string_view text);

/// A decimal integer with an optional sign and padding; nothing if it is none or exceeds 64 bits.
std::optional<int64_t> parseInteger(std::string_view text);

/// Whether `word` is among the space-separated `words`.
bool isOneOf(std::string_view word, std::string_view words);

}  // namespace pidmc::input
