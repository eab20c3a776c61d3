#include "formats/pnml/vocabulary.hpp"

#include <algorithm>
#include <vector>

#include "formats/input/characters.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;

/// A name with one of these is about the drawing, whatever else it holds: `fontWeight`, `lineType`.
constexpr std::string_view kDrawingWords =
    "graphics graphic graphical position pos coordinates coordinate offset dimension width height angle "
    "rotation orientation font line stroke fill border background foreground shape style icon image display "
    "visible layout layer spline bend bendpoint bendpoints waypoint waypoints point points anchor curved "
    "collapsed selected locked zoom appearance";

constexpr std::string_view kBehaviourWords =
    "weight weights multiplicity cardinality inscription type kind guard guards condition precondition "
    "constraint predicate expression capacity bound limit delay time timed timing timeout deadline duration "
    "interval eft lft earliest latest distribution priority priorities immediate urgent inhibitor inhibit "
    "inhibiting inhibitory inhibition reset read test informational bidirectional marking tokens threshold "
    "enabled disabled tagged";

constexpr std::string_view kHarmlessWords =
    "x y z dx dy size color colour name label labels title caption id uuid guid description documentation "
    "doc "
    "comment comments note notes annotation remark text author created modified timestamp version tool url "
    "link silent invisible hidden tau observable activity logevent event role roles resource resources "
    "organization group cluster lane cost costs frequency rate probability trigger player subprocess";

constexpr std::string_view kHarmlessNames =
    "placeholder tokengraphics tokencasesensitive infiniteserver arcpath timeunit timestamp processingtime "
    "connectionweight emitor collector trainingdata";

std::vector<std::string> wordsOf(std::string_view name) {
  const auto isUpper = [](char c) { return c != input::lowerCase(c); };
  std::vector<std::string> words;
  bool inWord = false;
  for (size_t at = 0; at < name.size(); ++at) {
    const bool letter = input::isAsciiLetter(name[at]);
    if (letter && (!inWord || (isUpper(name[at]) && !isUpper(name[at - 1])))) words.emplace_back();
    if (letter) words.back() += input::lowerCase(name[at]);
    inWord = letter;
  }
  return words;
}

bool isNumber(std::string_view value, std::string_view whole) {
  return value.starts_with(whole) &&
         (value == whole || (value[whole.size()] == '.' &&
                             value.find_first_not_of('0', whole.size() + 1) == std::string_view::npos));
}

}  // namespace

std::string squeezed(std::string_view name) {
  std::string result = input::lowerCase(name);
  std::erase_if(result,
                [](char c) { return input::isAscii(c) && !input::isAsciiLetter(c) && !input::isDigit(c); });
  return result;
}

Bearing bearingOf(std::string_view name) {
  const std::vector<std::string> words = wordsOf(name);
  const auto hasOneOf = [&](std::string_view list) {
    return std::any_of(words.begin(), words.end(),
                       [&](const std::string& word) { return isOneOf(word, list); });
  };
  const std::string whole = squeezed(name);
  if (isOneOf(whole, kHarmlessNames) || hasOneOf(kDrawingWords)) return Bearing::Harmless;
  // The long words are also told apart where a name is all in one case: `arcweight`.
  const auto holds = [&](const char* word) { return whole.find(word) != std::string::npos; };
  const auto unmistakable = {"weight", "arctype", "guard",   "capacity",
                             "delay",  "inhibit", "priorit", "marking"};
  if (hasOneOf(kBehaviourWords) || std::any_of(unmistakable.begin(), unmistakable.end(), holds))
    return Bearing::Behaviour;
  return !words.empty() && isOneOf(words.back(), kHarmlessWords) ? Bearing::Harmless : Bearing::Unknown;
}

bool isUnlimited(std::string_view capacity) {
  return isOneOf(input::lowerCase(capacity),
                 "0 -1 unlimited unbounded inf +inf infinite infinity infty none omega w ∞ ω");
}

bool isNeutral(std::string_view name, std::string_view value) {
  const std::string text = input::lowerCase(value), whole = squeezed(name);
  const auto concerns = [&](const char* word) { return whole.find(word) != std::string::npos; };
  if (text.empty() || isOneOf(text, "none null")) return true;
  if (concerns("guard") || concerns("condition") || concerns("enabled")) return text == "true";
  if (concerns("weight") || concerns("multiplicity")) return isNumber(text, "1");
  if (concerns("capacity") || concerns("bound") || concerns("limit")) return isUnlimited(text);
  if (concerns("type") || concerns("kind"))
    return isOneOf(text, "normal ordinary regular standard default place transition");
  return text == "false" || isNumber(text, "0");
}

std::string arcTypeNamed(std::string_view spelling) {
  std::string type = squeezed(spelling);
  if (type.size() > 3 && type.ends_with("arc")) type.resize(type.size() - 3);
  if (isOneOf(type, "normal regular timed transport ordinary standard default plain simple")) return {};
  if (isOneOf(type, "inhibitor tapninhibitor inhibitory inhibition inhibit inhibiting")) return "inhibitor";
  if (isOneOf(type, "read test informational readonly")) return "read";
  if (isOneOf(type, "biflow both bidirectional")) return "biflow";
  return type.empty() ? std::string(spelling) : type;
}

}  // namespace pidmc::pnml
