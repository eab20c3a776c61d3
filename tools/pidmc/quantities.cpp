#include "quantities.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <string>

namespace pidmc::cli {
namespace {

std::optional<uint64_t> parseScaled(std::string_view text, const std::map<std::string, double>& units,
                                    double largest) {
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  std::string unit(end, text.end());
  std::transform(unit.begin(), unit.end(), unit.begin(),
                 [](unsigned char byte) { return std::tolower(byte); });
  const auto scale = units.find(unit);
  if (error != std::errc() || scale == units.end() || !(number >= 0 && number * scale->second <= largest))
    return std::nullopt;
  return static_cast<uint64_t>(std::ceil(number * scale->second));
}

}  // namespace

std::optional<uint64_t> parseCount(std::string_view text) {
  std::string digits(text);
  std::erase(digits, '_');
  uint64_t count = 0;
  const char* const last = digits.data() + digits.size();
  const auto [end, error] = std::from_chars(digits.data(), last, count);
  if (error == std::errc() && end == last) return count;
  return digits.find_first_of("eE") == std::string::npos ? std::nullopt
                                                         : parseScaled(digits, {{"", 1}}, 0x1p63);
}

std::optional<uint64_t> parseBytes(std::string_view text) {
  std::map<std::string, double> units{{"", 1}, {"b", 1}};
  double scale = 1;
  for (const std::string prefix : {"k", "m", "g", "t"})
    units[prefix] = units[prefix + "b"] = units[prefix + "ib"] = scale *= 1024;
  return parseScaled(text, units, 0x1p56);
}

std::optional<uint64_t> parseMilliseconds(std::string_view text) {
  return parseScaled(
      text, {{"ms", 1}, {"", 1e3}, {"s", 1e3}, {"m", 60e3}, {"min", 60e3}, {"h", 3600e3}, {"d", 86400e3}},
      1e12);
}

}  // namespace pidmc::cli
