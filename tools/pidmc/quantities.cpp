#include "quantities.hpp"

#include <CLI/App.hpp>
#include <charconv>
#include <cmath>

#include "formats/input/characters.hpp"

namespace pidmc::cli {
namespace {

using Units = std::map<std::string, double>;

/// CLI11 keeps six digits of a product, so `units` are multiples of a large one, which is worth `scale`.
std::optional<uint64_t> parseScaled(std::string text, const Units& units, double scale, double largest) {
  // CLI11 would take a unit alone for one of it, as when a script's variable is not set.
  if (text.empty() || input::isAsciiLetter(text[0])) return std::nullopt;
  try {
    if (!CLI::AsNumberWithUnit(units)(text).empty()) return std::nullopt;
  } catch (const CLI::ValidationError&) {
    return std::nullopt;
  }
  const double number = std::strtod(text.c_str(), nullptr) * scale;
  return number >= 0 && number <= largest ? std::optional<uint64_t>(std::round(number)) : std::nullopt;
}

}  // namespace

std::optional<uint64_t> parseCount(std::string_view text) {
  std::string digits(text);
  std::erase(digits, '_');
  uint64_t count = 0;
  const char* const last = digits.data() + digits.size();
  const auto [end, error] = std::from_chars(digits.data(), last, count);
  if (error == std::errc() && end == last) return count;
  double number = 0;
  const auto real = std::from_chars(digits.data(), last, number, std::chars_format::scientific);
  if (real.ec != std::errc() || real.ptr != last || !(number >= 0 && number <= 0x1p63)) return std::nullopt;
  return static_cast<uint64_t>(std::ceil(number));
}

std::optional<uint64_t> parseBytes(std::string_view text) {
  Units mebibytes{{"b", 0x1p-20}};
  double scale = 0x1p-20;
  for (const std::string prefix : {"k", "m", "g", "t"})
    mebibytes[prefix] = mebibytes[prefix + "b"] = mebibytes[prefix + "ib"] = scale *= 1024;
  const bool hasUnit = !text.empty() && input::isAsciiLetter(text.back());
  return parseScaled(std::string(text) + (hasUnit ? "" : "b"), mebibytes, 0x1p20, 0x1p56);
}

std::optional<uint64_t> parseMilliseconds(std::string_view text) {
  const Units seconds{{"ms", 1e-3}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}};
  return parseScaled(std::string(text), seconds, 1e3, 1e12);
}

}  // namespace pidmc::cli
