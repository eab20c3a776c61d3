#include "support/random_nets.hpp"

#include <fmt/core.h>

#include <regex>

namespace pidmc::test {
namespace {

constexpr size_t kPlainPlaces = 10, kPlainTransitions = 9;

std::string anyPlace(Dice& dice) { return fmt::format("p{}", dice.below(kPlainPlaces)); }

}  // namespace

std::string randomPlainNet(Dice& dice) {
  std::string text = "place p0, p1, p2, p3, p4, p5, p6, p7, p8, p9;\ninit p0";
  for (size_t count = 1 + dice.below(4); count > 0; --count) text += ", " + anyPlace(dice);
  text += ";\n";
  const bool hasWeights = dice.oneIn(3), hasInhibitors = dice.oneIn(4), hasResets = dice.oneIn(5);
  const auto arc = [&](const std::string& place) {
    return hasWeights && dice.oneIn(5) ? place + " * 2" : place;
  };
  for (size_t index = 0; index < kPlainTransitions; ++index) {
    const std::string from = dice.oneIn(5) ? anyPlace(dice) : fmt::format("p{}", index);
    const std::string to = dice.oneIn(3) ? anyPlace(dice) : fmt::format("p{}", index + 1);
    std::string clauses = "take " + arc(from) + ";";
    if (!dice.oneIn(12)) clauses += " give " + arc(to) + ";";
    if (dice.oneIn(5)) clauses += " take " + arc(anyPlace(dice)) + ";";
    if (dice.oneIn(5)) clauses += " give " + arc(anyPlace(dice)) + ";";
    if (dice.oneIn(10)) clauses += " read " + arc(anyPlace(dice)) + ";";
    if (hasInhibitors && dice.oneIn(4)) clauses += " absent " + arc(anyPlace(dice)) + ";";
    if (hasResets && dice.oneIn(5)) clauses += " reset " + anyPlace(dice) + ";";
    text += fmt::format("transition t{} {{ {} }}\n", index, clauses);
  }
  return dice.oneIn(10) ? text + fmt::format("priority t{} > t8;\n", dice.below(8)) : text;
}

std::string randomPlainSum(Dice& dice) {
  std::string sum = "count(" + anyPlace(dice) + ")";
  while (dice.oneIn(3)) {
    sum += dice.pick<std::string>({" + ", " + ", " - ", " + 2 * "});
    sum += "count(" + anyPlace(dice) + ")";
  }
  return sum;
}

std::string randomStateFormula(Dice& dice, int depth) {
  if (depth > 0) {
    const std::string left = randomStateFormula(dice, depth - 1);
    const std::string right = randomStateFormula(dice, static_cast<int>(dice.below(depth)));
    return "(" + left + dice.pick<std::string>({" && ", " && ", " && !", " || ", " -> "}) + right + ")";
  }
  if (dice.oneIn(8)) return "deadlock";
  if (dice.oneIn(5)) return fmt::format("enabled(t{})", dice.below(kPlainTransitions));
  const std::string sum = randomPlainSum(dice);
  const auto relation = dice.pick<std::string>({">", ">", ">=", "==", "!=", "<", "<="});
  return fmt::format("({} {} {})", sum, relation, dice.below(3));
}

std::string randomPlainFormula(Dice& dice, bool ctl, int depth) {
  static const std::regex kAtom(R"(\(count\(\w+\) \S+ \d\))");
  std::string rest = randomFormula(dice, ctl, depth), formula;
  for (std::smatch atom; std::regex_search(rest, atom, kAtom); rest = atom.suffix())
    formula += atom.prefix().str() + randomStateFormula(dice, 0);
  return formula + rest;
}

}  // namespace pidmc::test
