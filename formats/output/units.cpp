#include "output/units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace pidmc {
namespace {

std::string scaledBy(double number, double step, const std::array<const char*, 5>& suffixes) {
  size_t unit = 0;
  for (; number >= step && unit + 1 < suffixes.size(); ++unit) number /= step;
  return fmt::format("{:.{}f}{}", number, unit == 0 ? 0 : 1, suffixes[unit]);
}

}  // namespace

std::string grouped(uint64_t number) {
  std::string digits = std::to_string(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string counted(uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", grouped(number), noun, number == 1 ? "" : "s");
}

std::string rounded(double number) { return scaledBy(number, 1000, {"", "k", "M", "G", "T"}); }

std::string byteSize(uint64_t bytes) {
  return scaledBy(static_cast<double>(bytes), 1024, {" B", " KiB", " MiB", " GiB", " TiB"});
}

std::string duration(double seconds) {
  const auto whole = static_cast<uint64_t>(seconds);
  if (whole < 60) return fmt::format("{:.2f} s", seconds);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  if (whole >= 100 * 3600) return fmt::format("{} days", whole / 86400);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

std::string shellWord(const std::string& text) {
  const auto harmless = [](unsigned char byte) {
    return std::isalnum(byte) != 0 || std::string_view("_-./+=:,@").find(byte) != std::string::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), harmless)) return text;
  std::string quoted = "'";
  for (const char byte : text) quoted += byte == '\'' ? std::string("'\\''") : std::string(1, byte);
  return quoted + "'";
}

}  // namespace pidmc
