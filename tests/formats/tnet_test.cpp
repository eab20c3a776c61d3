#include <filesystem>

#include "formats/input/limits.hpp"
#include "formats/write_net.hpp"
#include "reading.hpp"

namespace pidmc::test {
namespace {

using Kind = Property::Kind;

std::string inTransition(const std::string& clauses) {
  return "type S = enum { ok, failed }; place p, n(0..3), s(S), w(pid); init p; transition t { " + clauses +
         " }";
}

std::string inProperty(const std::string& property) { return inTransition("take p;") + property; }

TEST(Tnet, EvaluatesConstants) {
  const std::pair<const char*, Value> cases[] = {
      {"1 + 2 * 3 - 4", 3},
      {"10 - 3 - 2", 5},
      {"-7 / 2", -4},
      {"-1 % 5", 4},
      {"min(3, max(1, abs(-2)))", 2},
      {"false -> false -> false", 1},
      {"true || false && false", 1},
      {"1 < 2 == 2 < 3", 1},
      {"false ? 1 : true ? 2 : 3", 2},
      {"true ? 1 : 1 / 0", 1},
      {"false && 1 / 0 == 0", 0},
      {"-9223372036854775808", INT64_MIN},
      {"succ(c) == a && pred(a) == c && a < b", 1},
      {"/* 1 */ 007 // 2\n", 7},
  };
  for (const auto& [text, value] : cases) {
    EXPECT_EQ(read(std::string("type E = enum { a, b, c }; const X = ") + text + ";").constants[0].value,
              value)
        << text;
  }
}

TEST(Tnet, RefusesWhatIsBeyondTheLimits) {
  expectRefusals({
      {" \n", "the file is empty"},
      {"const X = " + repeated("(", 100'000), "nested deeper"},
      {"const X = " + repeated("-", 100'000), "nested deeper"},
      {"const X = 1" + repeated(" - 1", 100'000), "nested deeper"},
      {"const X = true" + repeated(" -> true", 100'000), "nested deeper"},
      {inProperty("ltl l: F deadlock" + repeated(" == F deadlock", 40) + ";"), "too many temporal operands"},
      {inTransition("choose x in 0..5000000000;"), "limit of 4294967296"},
      {inTransition("give p for i in 1..5000 for j in 1..5000;"), "limit of 16777216"},
      {"place p; init p for i in 1..9000000, p for i in 1..9000000;", "limit of 16777216"},
  });
  EXPECT_EQ(read("const X = 0" + repeated(" + 1", 10'000) + ";").constants[0].value, 10'000);
}

TEST(Tnet, AnswersTheHabitsOfOtherLanguagesWithItsOwnForm) {
  const std::string model = "var s: set of pid; process P() { w: skip; cs: skip; } ";
  expectRefusals({
      {model + "procedure f(): int { }", "has no result"},
      {model + "fair process Q() { skip; }", "and then 'fair process Q;'"},
      {model + "strong fair process Q() { skip; }", "of its own"},
      {model + "weak fair process P;", "'fair' alone is weak"},
      {model + "int x = 0;", "var x: int = 0;"},
      {model + "enum E { a, b };", "= enum {"},
      {model + "init 3 * P();", "P() * 3"},
      {model + "init { spawn P(); }", "'init P(), Q() * 2;'"},
      {model + "ltl l: G (forall t in P: t@w -> F t@cs);", "start the formula with 'forall t in P:'"},
      {model + "ltl l: forall t in P: t@w ~> t@cs;", "G (a -> F b)"},
      {model + "invariant count(P@cs) <= 1;", "starts with its name"},
      {model + "var x: array[0..2] of int;", "[0..2] int"},
      {model + "var x, y: int;", "'var' of its own"},
      {model + "process Q() { var x, y: int; }", "'var' of its own"},
      {model + "process Q() { await s.empty(); }", "size(s) == 0"},
      {model + "process Q() { await !self in s; }", "!(x in s)"},
  });
  EXPECT_EQ(
      read("type R = record { a: [0..1] int }; process P() { var x: array[0]..3; } const array = R{}.a;")
          .processes[0]
          .locals[0]
          .domain.high,
      3);
}

TEST(Tnet, ChecksFunctionsWhereverTheyAreFirstUsed) {
  std::string chain = "const C = 1; def f0() = C;";
  for (int index = 1; index <= 100; ++index)
    chain += "def f" + std::to_string(index) + "() = f" + std::to_string(index - 1) + "() + 1;";
  EXPECT_EQ(read(chain + "const X = f100();").constants[1].value, 101);
  expectRefusals({
      {"place p; def f() = 1 + true; invariant i: f() > 0;", "type error"},
      {"place p; def f() = g(); def g() = f(); invariant i: g();", "calls itself"},
  });
}

TEST(Tnet, OverridesConstants) {
  const std::string model = "type E = enum { a, b }; const SIZE = 1 / 0; const M = SIZE + 1; const C = a;";
  const Net net = read(model, {{{"SIZE", "4"}, {"C", "b"}}});
  EXPECT_EQ(net.constants[1].value, 5);
  EXPECT_EQ(net.constants[2].value, 1);
  EXPECT_THAT(refusal(model, {{{"SIZE", "true"}}}), HasSubstr("-D SIZE:1:1: error: type error"));
  EXPECT_THAT(refusal(model, {{{"SIZE", "1"}, {"size", "1"}}}), HasSubstr("did you mean 'SIZE'?"));
}

TEST(Tnet, FoldsOnlyWhatCannotFail) {
  const Transition transition =
      read(inTransition("take n(x) * (3 - 1); when x > 0 || 1 / 0 > 0;")).transitions[0];
  EXPECT_TRUE(transition.takes[0].weight.isConstant(2));
  EXPECT_TRUE(mayFail(transition.guards[0]));
}

TEST(Tnet, OrdersThreadsAndSpawns) {
  const Transition transition =
      read(inTransition("exit h, h; spawn b, a from h; thread h, _;")).transitions[0];
  EXPECT_EQ(transition.threads.size(), 2U);
  EXPECT_THAT(transition.exits, testing::ElementsAre(transition.spawns[0].parent));
  EXPECT_EQ(transition.variables[transition.spawns[0].child].name, "b");
  EXPECT_EQ(transition.variables[transition.spawns[1].child].name, "a");
}

TEST(Tnet, WarnsOfVariablesUsedOnce) {
  EXPECT_THAT(read(inTransition("take s(faild);")).warnings,
              testing::ElementsAre(HasSubstr("did you mean 'failed'?")));
  EXPECT_THAT(read(inTransition("take s(_), n(_any), w(h); thread h;")).warnings, testing::IsEmpty());
  EXPECT_THAT(read("place p;").warnings, testing::ElementsAre(HasSubstr("no token")));
  const Net noisy = read("place p;" + repeated("init p for i in 1..1;", 1000));
  EXPECT_EQ(noisy.warnings.size(), input::kMaxWarnings + 1);
}

TEST(Tnet, GroupsFormulasByPrecedence) {
  Net net = read(inTransition("take p;"));
  const auto parse = [&](Kind kind, const char* text) {
    return readFormula(net, {"formula", text}, kind, "f").formula;
  };
  const std::tuple<Kind, const char*, const char*> cases[] = {
      {Kind::Ltl, "G deadlock U count(p) == 1 && X deadlock",
       "((G deadlock) U (count(p) == 1)) && (X deadlock)"},
      {Kind::Ltl, "deadlock U enabled(t) R deadlock", "deadlock U (enabled(t) R deadlock)"},
      {Kind::Ltl, "F deadlock == deadlock", "(F deadlock -> deadlock) && (F deadlock || !deadlock)"},
      {Kind::Ctl, "AG EF deadlock || E[deadlock U !deadlock]",
       "(AG (EF deadlock)) || (E[(deadlock) U (!deadlock)])"},
      {Kind::Invariant, "deadlock || forall n(G): G > 0 -> G < 2",
       "deadlock || (forall n(x): (x > 0 -> x < 2))"},
      {Kind::Bound, "count(s(ok)) + threads * 2;", "count(s(ok)) + (threads * 2)"},
  };
  for (const auto& [kind, bare, grouped] : cases)
    EXPECT_TRUE(parse(kind, bare) == parse(kind, grouped)) << bare;
  const Expr nested = parse(Kind::Reachable, "exists n(x): exists n(x): true");
  EXPECT_EQ(nested.operands[0].op, Op::Bind);
  EXPECT_EQ(nested.operands[1].operands[0].op, Op::Variable);
}

TEST(TnetWriter, QuotesNamesOnlyWhereNeeded) {
  EXPECT_EQ(tnetName("état_1"), "état_1");
  EXPECT_EQ(tnetName("1"), "\"1\"");
  const std::string awkward = "a \"b\"\\\n";
  EXPECT_EQ(read("place " + tnetName(awkward) + ";").places[0].name, awkward);
}

TEST(TnetWriter, KeepsPropertiesAndExamples) {
  std::vector<Net> nets{read(inProperty(
      "type L = enum { G, U }; place l(L, bool); fair t; strong fair t; bound b: count(n(_)) - (1 - threads);"
      "ltl a: (G !deadlock U X (count(l(\"G\", true)) > 0)) R (exists l(x, y): y -> x == succ(\"U\"));"
      "ctl c: A[EX deadlock U !(forall w(h): alive(h))] -> AF enabled(t);"))};
  for (const auto& file : std::filesystem::directory_iterator(PIDMC_SOURCE_DIR "/examples")) {
    if (file.path().extension() == ".tnet") nets.push_back(readNet(loadSource(file.path())));
  }
  for (const Net& net : nets) {
    const Net again = read(asTnet(net));
    EXPECT_EQ(asTnet(again), asTnet(net));
    EXPECT_EQ(again.transitions[0].fair, net.transitions[0].fair);
    EXPECT_EQ(again.transitions[0].stronglyFair.has_value(), net.transitions[0].stronglyFair.has_value());
    ASSERT_EQ(again.properties.size(), net.properties.size());
    if (net.isProgram) continue;  // It is written as it was read, and its types are its own.
    for (size_t i = 0; i < net.properties.size(); ++i) {
      EXPECT_TRUE(again.properties[i].formula == net.properties[i].formula) << net.properties[i].name;
    }
  }
}

}  // namespace
}  // namespace pidmc::test
