#include "logic/automaton.hpp"

#include <gtest/gtest.h>

#include "formats/read.hpp"
#include "logic/lasso_semantics.hpp"
#include "support/random_models.hpp"

namespace pidmc::test {
namespace {

/// `letters` holds a bit per atom for each position.
bool acceptsLasso(const Automaton& automaton, const std::vector<uint64_t>& letters, size_t loopStart) {
  const size_t nodes = automaton.states * letters.size();
  std::vector<std::tuple<size_t, size_t, uint64_t>> edges;
  std::vector<std::vector<bool>> reaches(nodes, std::vector<bool>(nodes));
  for (size_t position = 0; position < letters.size(); ++position) {
    for (const Automaton::Edge& edge : automaton.edges) {
      if (std::all_of(edge.guard.begin(), edge.guard.end(), [&](auto literal) {
            return (letters[position] >> literal.atom & 1) == literal.positive;
          })) {
        edges.emplace_back(
            position * automaton.states + edge.from,
            (position + 1 < letters.size() ? position + 1 : loopStart) * automaton.states + edge.to,
            edge.sets);
      }
    }
  }
  for (size_t node = 0; node < nodes; ++node) {
    reaches[node][node] = true;
    for (bool grew = true; std::exchange(grew, false);) {
      for (const auto& [from, to, sets] : edges) {
        if (reaches[node][from] && !reaches[node][to]) reaches[node][to] = grew = true;
      }
    }
  }
  for (size_t node = 0; node < nodes; ++node) {
    std::optional<uint64_t> met;
    for (const auto& [from, to, sets] : edges) {
      if (reaches[0][node] && reaches[node][from] && reaches[to][node]) met = met.value_or(0) | sets;
    }
    if (met == (uint64_t{1} << automaton.sets) - 1) return true;
  }
  return false;
}

TEST(Automata, AcceptExactlyTheLassosThatViolateTheirFormula) {
  Dice dice(3);
  Net net = readNet({"net", randomDataModel(dice)});
  size_t violations = 0;
  for (int formula = 0; formula < 400; ++formula) {
    const std::string text = randomFormula(dice, false, 1 + formula % 4);
    const Property property = readFormula(net, {"formula", text}, Property::Kind::Ltl, "p");
    const Atoms atoms(property);
    const Automaton automaton = violationAutomaton(property.formula, atoms).value();
    for (int lasso = 0; lasso < 10; ++lasso) {
      std::vector<uint64_t> letters(1 + dice.below(5));
      for (uint64_t& letter : letters) letter = dice.below(1 << 20);
      const size_t loopStart = dice.below(letters.size());
      const bool holds =
          holdsOnLasso(property.formula, letters.size(), loopStart, [&](const Expr& part, size_t position) {
            return (letters[position] >> atoms.find(part).atom & 1) == atoms.find(part).positive;
          });
      ASSERT_NE(acceptsLasso(automaton, letters, loopStart), holds) << text;
      violations += !holds;
    }
  }
  EXPECT_GT(violations, 1000);
  EXPECT_LT(violations, 3000);
}

}  // namespace
}  // namespace pidmc::test
