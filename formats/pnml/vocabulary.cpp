#include "formats/pnml/vocabulary.hpp"

#include <algorithm>
#include <vector>

#include "formats/input/characters.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;

/// A name that ends in one of these is about the drawing, whatever else it holds: `markingOffsetX`.
constexpr std::string_view kLookWords =
    "x y z dx dy color colour font position pos graphics visible width height angle icon";

/// These also have other uses, so a word of behaviour beats them: `lineCapacity`, `delayOffset`.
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

/// They may or may not speak of a bound.
constexpr std::string_view kAmountWords = "queue buffer max maximum";

/// What these hold is the user's own text, which may be any word.
constexpr std::string_view kTextWords =
    "name label labels title caption id uuid guid description documentation doc comment comments note notes "
    "remark text author version tool url link activity logevent event organization group cluster lane";

constexpr std::string_view kHarmlessWords =
    "annotation timestamp silent invisible hidden tau observable role roles resource resources cost costs "
    "frequency rate probability trigger player subprocess";

constexpr std::string_view kDatingWords =
    "created creation modified modification updated saved edited exported date stamp zone";

constexpr std::string_view kHarmlessNames =
    "placeholder tokengraphics tokencasesensitive infiniteserver arcpath timeunit timestamp processingtime "
    "connectionweight emitor collector trainingdata finalmarking finalmarkings";

/// Types that say what a node or arc is for, or how it is drawn.
constexpr std::string_view kPlainTypes =
    "normal ordinary regular standard default plain simple basic place transition arc edge flow sequenceflow "
    "source sink start end initial final input output in out incoming outgoing pre post consume produce pt "
    "tp "
    "internal intermediate resource silent invisible hidden tau visible observable task activity event user "
    "manual automatic service script untimed discrete circle ellipse rectangle box line straight polyline "
    "curved bezier spline orthogonal solid dashed dotted";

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

bool holdsOneOf(const std::vector<std::string>& words, std::string_view list) {
  return std::any_of(words.begin(), words.end(),
                     [&](const std::string& word) { return isOneOf(word, list); });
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

bool hasWord(std::string_view name, std::string_view list) { return holdsOneOf(wordsOf(name), list); }

bool isUnmistakable(std::string_view name) {
  // The long words are also told apart where a name is all in one case: `arcweight`.
  const std::string whole = squeezed(name);
  const auto stems = {"weight", "multiplicit", "arctype", "resetarc", "readarc", "testarc",
                      "guard",  "capacit",     "delay",   "inhibit",  "priorit"};
  return std::any_of(stems.begin(), stems.end(),
                     [&](const char* stem) { return whole.find(stem) != std::string::npos; });
}

Bearing bearingOf(std::string_view name) {
  std::vector<std::string> words = wordsOf(name);
  if (words.empty()) return Bearing::Unknown;
  if (isOneOf(words.back(), kLookWords) || isOneOf(squeezed(name), kHarmlessNames) ||
      (words.size() > 1 && isOneOf(words[0], "show hide display draw")))
    return Bearing::Harmless;
  const auto has = [&](std::string_view list) { return holdsOneOf(words, list); };
  const bool drawn = has(kDrawingWords), dated = has(kDatingWords);
  const bool qualified = drawn || has(kTextWords) || has(kHarmlessWords);

  // Some words of behaviour lose that sense beside another: `fontWeight`, `activityType`, `createdTime`.
  std::string defused;
  if (has("font line stroke border pen text")) defused += "weight size ";
  if (!isOneOf(words[0], "type kind") && (qualified || !has("arc edge place transition node")))
    defused += "type kind ";
  if (dated) defused += "time ";
  if (drawn || has("label")) defused += "size";
  std::erase_if(words, [&](const std::string& word) { return isOneOf(word, defused); });
  std::string rest;
  for (const std::string& word : words) rest += word;

  if (isUnmistakable(rest) || (has("size") && has(kAmountWords))) return Bearing::Behaviour;
  if (has(kBehaviourWords) || rest.find("marking") != std::string::npos)
    return drawn ? Bearing::Unknown : Bearing::Behaviour;
  if (has(kAmountWords) || words.empty()) return Bearing::Unknown;
  const bool harmless =
      drawn || dated || isOneOf(words.back(), kTextWords) || isOneOf(words.back(), kHarmlessWords);
  return harmless ? Bearing::Harmless : Bearing::Unknown;
}

bool isPlainType(std::string_view value) { return isOneOf(squeezed(value), kPlainTypes); }

bool namesBehaviour(std::string_view name, std::string_view value, bool ofArc) {
  if (value.empty() || !input::isAsciiLetter(value[0])) return false;
  const std::vector<std::string> words = wordsOf(name);
  if (!words.empty() && isOneOf(words.back(), kTextWords)) return false;
  if (isOneOf(squeezed(value), "xor or xorsplit xorjoin orsplit orjoin timed fifo lifo queue continuous"))
    return holdsOneOf(words, "type kind") && !holdsOneOf(words, kTextWords);
  const std::string type = arcTypeNamed(value);
  // An arrow at "both" ends may be only that.
  return type == "inhibitor" ||
         (ofArc && isOneOf(type, "reset read biflow transfer flush") && squeezed(value) != "both");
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
  if (concerns("capacit") || concerns("bound") || concerns("limit") || concerns("size"))
    return isUnlimited(text);
  if (concerns("type") || concerns("kind")) return isPlainType(text);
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
