#include "quantities.hpp"

#include <CLI/App.hpp>
#include <charconv>
#include <cmath>

#include "formats/input/characters.hpp"

namespace pidmc::cli {
namespace {

using Units = std::map<std::string, uint64_t>;

/// CLI11 would round a product to six digits, so it is only asked what one of the unit is worth.
std::optional<uint64_t> parseScaled(std::string_view text, const Units& units, const char* usual,
                                    double largest) {
  double number = 0;
  const auto [unit, error] = std::from_chars(text.begin(), text.end(), number);
  std::string one = "1" + (unit == text.end() ? usual : std::string(unit, text.end()));
  if (error != std::errc() || !std::all_of(one.begin() + 1, one.end(), input::isAsciiLetter))
    return std::nullopt;
  try {
    CLI::AsNumberWithUnit{units}(one);
  } catch (const CLI::ValidationError&) {
    return std::nullopt;
  }
  number *= std::stod(one);
  return number >= 0 && number <= largest ? std::optional<uint64_t>(std::ceil(number)) : std::nullopt;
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
  Units units{{"b", 1}};
  uint64_t scale = 1;
  for (const std::string prefix : {"k", "m", "g", "t"})
    units[prefix] = units[prefix + "b"] = units[prefix + "ib"] = scale *= 1024;
  return parseScaled(text, units, "b", 0x1p56);
}

std::optional<uint64_t> parseMilliseconds(std::string_view text) {
  const Units units{{"ms", 1},       {"s", 1000},      {"m", 60'000},
                    {"min", 60'000}, {"h", 3'600'000}, {"d", 86'400'000}};
  return parseScaled(text, units, "s", 1e12);
}

}  // namespace pidmc::cli
