#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// What the names that editors give to their own data say about it.
namespace pidmc::pnml {

enum class Bearing : uint8_t {
  Harmless,   ///< looks, names, notes, costs, rates: the same markings are reached without it
  Behaviour,  ///< a weight, a type, a guard, a capacity, a delay
  Unknown,
};

/// Goes by the words of a name, in any of `arcType`, `arc_type` and `arc-type`.
Bearing bearingOf(std::string_view name);

/// Whether a word of the name is among the space-separated `list`.
bool hasWord(std::string_view name, std::string_view list);

/// Whether the name holds a word of behaviour that has no everyday use, unlike `time` or `type`.
bool isUnmistakable(std::string_view name);

/// Whether a node or arc of this type fires as any other does: `sink`, `silent`, `input`.
bool isPlainType(std::string_view value);

/// Whether the value gives away what the name does not, as in `style="inhibitor"`.
bool namesBehaviour(std::string_view name, std::string_view value, bool ofArc);

/// Whether a piece of behaviour with this value changes nothing: no delay, a guard that is true.
bool isNeutral(std::string_view name, std::string_view value);

/// Whether a capacity is written as none.
bool isUnlimited(std::string_view capacity);

/// In lower case, with only its letters and digits.
std::string squeezed(std::string_view name);

/// "read", "inhibitor", "reset" or "biflow"; empty for a normal arc; else the squeezed spelling.
std::string arcTypeNamed(std::string_view spelling);

}  // namespace pidmc::pnml
