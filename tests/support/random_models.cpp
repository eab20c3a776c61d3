#include "support/random_models.hpp"

#include <fmt/core.h>

namespace pidmc::test {
namespace {

using Words = std::vector<std::string>;

std::string pidToken(Dice& dice, const Words& pids) {
  const std::string first = dice.pick(pids);
  const std::string second = dice.pick(pids);
  return dice.pick(Words{"a(" + first + ")", "a(" + first + ")", "b(true, " + first + ")",
                         "link(" + first + ", " + second + ")"});
}

}  // namespace

std::string randomThreadModel(Dice& dice, Relations relations) {
  std::string text =
      "place a(pid), b(bool, pid), link(pid, pid), spare, quota;\ninit a(root), spare, quota * 2;\n";
  const Words names = relations.names();
  for (int index = 0; index < 5; ++index) {
    Words pids{"x"};
    std::string input =
        index == 0
            ? "take spare; thread x;"
            : dice.pick(Words{"take a(x);", "take b(_, x);", "take link(x, y);", "take spare; thread x;"});
    if (input.find('y') != std::string::npos || dice.oneIn(3)) pids.emplace_back("y");
    if (pids.size() == 2 && input.find('y') == std::string::npos)
      input += dice.pick(Words{" read a(y);", " thread y;"});
    if (dice.oneIn(6)) input += " absent link(_, x);";
    const size_t life = index == 0 ? 0 : dice.below(5);
    if (life < 2) pids.emplace_back("c");
    input += Words{" take quota; spawn c from x;", " spawn c from x; exit x;", " exit x; give quota;", "",
                   ""}[life];
    if (index != 0 && !names.empty() && pids.size() > 1 && !dice.oneIn(3)) {
      const bool negated = dice.oneIn(2);
      const bool swapped = dice.oneIn(2);
      input += fmt::format(" when {}{}({}, {});", negated ? "!" : "", dice.pick(names),
                           swapped ? pids[1] : "x", swapped ? "x" : pids[1]);
    }
    text += fmt::format("transition t{} {{ {} give {}; }}\n", index, input,
                        index != 0 && dice.oneIn(4) ? "spare" : pidToken(dice, pids));
  }
  for (const std::string& name : names)
    text += fmt::format("invariant uses_{0}: forall a(p): !{0}(p, p);\n", name);
  return text;
}

std::string randomFamilyModel(Dice& dice, Relations relations) {
  std::string text =
      "place a(pid), b(0..2, pid), wide(pid, int, int), quota, turn(0..2), far(int, int);\n"
      "init a(root), quota * 5, turn(0);\n"
      "transition grow { take quota; read a(x); spawn c from x; choose n in 0..1; give a(c) if n == 0, b(n, "
      "c); }\n";
  const Words inputs{"take a({0});",
                     "take b(_, {0});",
                     "read a({0});",
                     "thread {0};",
                     "take wide({0}, _, _);",
                     "take b(1, {0}) * 2;",
                     "take b({0}{0}, {0}); give b({0}{0} + 1, {0});"};
  const Words effects{"exit {0}; give quota;",
                      "exit {0}; give quota;",
                      "give a({0});",
                      "give b(1, {0});",
                      "give wide({0}, 1 - 9000000000, 70000000000);",
                      "absent b(_, {0});",
                      "take quota; spawn {0}1 from {0}; give a({0}1);",
                      "take quota; spawn {0}1 from {0}; spawn {0}2 from {0}; give b(1, {0}1), b(1, {0}2);",
                      "spawn {0}1 from {0}; exit {0};",
                      ""};
  const Words extras{"",
                     "",
                     "",
                     "",
                     "",
                     "take turn(t); give turn((t + 1) % 3);",
                     "absent b(2, _);",
                     "reset b;",
                     "absent far(_, _); give far(9000000000, 9000000000);",
                     "reset far;"};
  const Words names = relations.names();
  for (int index = 0; index < 5; ++index) {
    const Words pids{"x", "y", "z"};
    const size_t count = dice.pick(std::vector<size_t>{0, 1, 1, 1, 2, 2, 3});
    std::string clauses = dice.pick(extras);
    for (size_t level = 0; level < count; ++level) {
      clauses += fmt::format(fmt::runtime(dice.pick(inputs)), pids[level]);
      clauses += fmt::format(fmt::runtime(dice.pick(effects)), pids[level]);
      if (level > 0 && !names.empty() && !dice.oneIn(8))
        clauses += fmt::format("when {}({}, {});", dice.oneIn(4) ? names.back() : names[0], pids[level - 1],
                               pids[level]);
    }
    text += fmt::format("transition t{} {{ {} }}\n", index, clauses);
  }
  for (const std::string& name : names)
    text += fmt::format("invariant uses_{0}: forall a(p): !{0}(p, p);\n", name);
  return text;
}

std::string randomDataModel(Dice& dice) {
  std::string text = fmt::format(
      "place a, b(0..2), link(0..2, 0..2), c;\ninit a * {}, b(0), link(1, 2), c;\n", 1 + dice.below(3));
  const Words inputs{"take a; choose x in 0..1;", "take b(x);",
                     "take link(x, _);",          "take link((x + 1) % 3, x);",
                     "take a * 2; read b(x);",    "take link(x, x);",
                     "take c; read b(x), b(_);",  "take b(x); choose x in 1..2;",
                     "take c; choose x in 0..2;"};
  const Words conditions{"",
                         "",
                         "",
                         "absent c;",
                         "absent link(x, _);",
                         "absent b(_) * 2;",
                         "when x != 1;",
                         "reset b;",
                         "read b(i) for i in 0..1 if i < x;"};
  const Words outputs{"a",     "a",      "c", "b(x)", "b((x + 1) % 3)", "link(x, x)", "link(2 - x, x)",
                      "a * x", "c, b(2)"};
  for (int index = 0; index < 5; ++index) {
    const std::string input = dice.pick(inputs);
    const std::string condition = dice.pick(conditions);
    text += fmt::format("transition t{} {{ {} {} give {}; }}\n", index, input, condition, dice.pick(outputs));
  }
  return text;
}

std::string randomFormula(Dice& dice, bool ctl, int depth) {
  if (depth == 0)
    return dice.pick(Words{"(count(a) > 0)", "(count(a) > 1)", "(count(b) == 1)", "(count(link) > 0)",
                           "deadlock", "enabled(t1)"});
  const std::string left = randomFormula(dice, ctl, depth - 1);
  const std::string right = randomFormula(dice, ctl, static_cast<int>(dice.below(depth)));
  const Words forms =
      ctl ? Words{"AG {0}",       "AF {0}",       "AX {0}", "EG {0}",     "EF {0}",    "EX {0}",
                  "A[{0} U {1}]", "E[{0} U {1}]", "!{0}",   "{0} && {1}", "{0} -> {1}"}
          : Words{"G {0}",     "F {0}", "G F {0}",    "X {0}",      "{0} U {1}",
                  "{0} R {1}", "!{0}",  "{0} && {1}", "{0} || {1}", "{0} -> {1}"};
  return "(" + fmt::format(fmt::runtime(dice.pick(forms)), left, right) + ")";
}

}  // namespace pidmc::test
