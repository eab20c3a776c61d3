// Each method alone, and the partial-order reduction, against the full search. Traces are judged where they
// are written, which throws if one is wrong.
#include <gmock/gmock.h>

#include "decide/round.hpp"
#include "support/random_nets.hpp"
#include "support/random_programs.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using Kind = Property::Kind;
using Verdicts = std::vector<Verdict>;

Verdicts verdictsBy(const std::string& method, Job job, size_t threads = 1) {
  Scratch scratch;
  job.methods = {method};
  Store store(storage::StoreDirectory(scratch.fresh()), {1, job, {}, {Reduction::Auto}});
  storage::makeDirectory(store.directory.path());
  store.load(1);
  const Interrupt& never = Interrupt::never();
  constexpr size_t kMemory = size_t{1} << 30;
  deciding::GoalTable goalTable(store.record, {store.net(), store.directory, store.record, never}, [] {});
  deciding::Subject subject(
      store.net(), [&]() -> const StateSpace& { return store.space(); }, never, kMemory);
  // The others end by themselves on such small models.
  const auto time = std::chrono::milliseconds(method.ends_with("walk") ? 4 : 200);
  deciding::Round{job.methods, 0, time, threads, kMemory, [] { return false; }, true}.play(subject, goalTable);
  return Summary(store).verdicts;
}

class Comparison {
 public:
  /// Returns false if the model is trivial, too large, or has an error.
  bool add(Job job, size_t threads = 1) {
    const Outcome full =
        startRun(withFormula(job, Kind::Bound, "0"), Reduction::Auto, scratch_.fresh(), {{0, 1}, {400}});
    if (full.status != "complete" || full.states < 6) return false;
    job = withFormula(job, Kind::Bound, "0");
    SCOPED_TRACE(job.model.text);
    const auto compare = [&](const std::string& method, size_t slot, const std::string& found) {
      EXPECT_EQ(found, full.verdicts[slot])
          << method << ' ' << (slot < job.formulas.size() ? job.formulas[slot].name : std::to_string(slot));
      if (slot + 1 != job.formulas.size()) ++answers[method];
    };
    for (const std::string& method : deciding::methodNames()) {
      const Verdicts verdicts = method == Job::kSearch ? Verdicts() : verdictsBy(method, job, threads);
      for (size_t slot = 0; slot < verdicts.size(); ++slot) {
        const Verdict& verdict = verdicts[slot];
        if (verdict.truth != Truth::Unknown)
          compare(method, slot,
                  verdict.bound ? std::to_string(*verdict.bound) : std::string(nameOf(verdict.truth)));
      }
    }
    // The fewer the properties, the more is left out.
    for (size_t slot = models++ % 5; slot + 1 < job.formulas.size(); slot += 5) {
      const Job one{
          .model = job.model, .check = true, .formulas = {job.formulas[slot]}, .partialOrder = true};
      const Outcome reduced = startRun(one);
      if (reduced.verdicts[0] == "unknown") continue;
      compare("partial order", slot, reduced.verdicts[0]);
      if (reduced.traceLengths[0] < 0 && reduced.states < full.states) ++answers["fewer states"];
    }
    return true;
  }

  /// Work is counted, so on one thread the numbers are the same on every run. Each is about three quarters of
  /// today's.
  void expectAnswers(std::initializer_list<std::pair<const char*, size_t>> fewest) {
    for (const auto& [method, count] : fewest) EXPECT_GE(answers[method], count) << method;
  }

  std::map<std::string, size_t> answers;
  size_t models = 0;

 private:
  Scratch scratch_;
};

Job randomPlainJob(Dice& dice) {
  std::string text = randomPlainNet(dice);
  if (dice.oneIn(5)) text += dice.oneIn(2) ? "fair t1, t3;" : "strong fair t2;";
  Job job = textJob(text);
  for (int count = 0; count < 3; ++count) {
    job = withFormula(job, count == 0 ? Kind::Invariant : Kind::Reachable, randomStateFormula(dice, count));
    job = withFormula(job, Kind::Ltl, randomPlainFormula(dice, false, 1 + count % 2));
    job = withFormula(job, Kind::Ctl, randomPlainFormula(dice, true, 1 + count));
  }
  job = withFormula(job, Kind::Bound, randomPlainSum(dice));
  job.examinations = {dice.pick<std::string>(
      {"ReachabilityDeadlock", "OneSafe", "QuasiLiveness", "StableMarking", "Liveness"})};
  return job;
}

TEST(Methods, AgreeWithTheSearchOnPlainNets) {
  Dice dice(21);
  Comparison comparison;
  while (comparison.models < rounds(40) && !HasFailure()) comparison.add(randomPlainJob(dice));
  comparison.expectAnswers({{"invariants", 107},
                            {"walk", 82},
                            {"guided-walk", 82},
                            {"lasso", 90},
                            {"local-ctl", 96},
                            {"state-equation", 181},
                            {"traps", 184},
                            {"stubborn", 161},
                            {"best-first", 161},
                            {"partial order", 36},
                            {"fewer states", 15}});
}

TEST(Methods, AgreeWithTheSearchOnNetsWithPidsOrColours) {
  Dice dice(22);
  Comparison comparison;
  while (comparison.models < rounds(25) && !HasFailure()) {
    const bool hasPids = comparison.models % 2 == 0;
    Job job = textJob(hasPids ? randomThreadModel(dice, {static_cast<uint8_t>(dice.below(16))})
                              : randomDataModel(dice));
    for (const Kind kind : {Kind::Invariant, Kind::Reachable}) {
      const std::string first = randomFormula(dice, false, 0);
      job = withFormula(job, kind,
                        first + (kind == Kind::Invariant ? " || " : " && ") + randomFormula(dice, false, 0));
      job = withFormula(
          job, kind,
          hasPids ? dice.pick<std::string>({"threads > 2", "forall a(p): forall a(q): p == q",
                                            "exists b(true, p): !alive(p)", "exists link(p, q): p != q"})
                  : dice.pick<std::string>({"forall b(x): x < 2", "exists link(x, 2): count(b(x)) > 0",
                                            "count(link(_, 1)) == 1"}));
      job = withFormula(job, Kind::Ltl, randomFormula(dice, false, 2));
      job = withFormula(job, Kind::Ctl, randomFormula(dice, true, 3));
    }
    comparison.add(withFormula(job, Kind::Bound, hasPids ? "threads" : "count(b) + count(link)"));
  }
  comparison.expectAnswers({{"invariants", 36},
                            {"walk", 51},
                            {"lasso", 37},
                            {"local-ctl", 37},
                            {"state-equation", 56},
                            {"stubborn", 96},
                            {"partial order", 23}});
}

/// The generator declares the properties; as formulas they can be asked one by one.
Job randomProgramJob(Dice& dice) {
  const ProgramSyntax program = randomProgramSyntax(dice);
  Job job = textJob(program.text());
  std::istringstream declarations(program.properties);
  for (std::string word, name, formula;
       declarations >> word >> name && std::getline(declarations, formula, ';');) {
    for (const Kind kind : {Kind::Invariant, Kind::Reachable, Kind::Ltl, Kind::Ctl}) {
      if (nameOf(kind) == word) job = withFormula(job, kind, formula);
    }
  }
  return withFormula(job, Kind::Invariant, "!stuck");
}

TEST(Methods, AgreeWithTheSearchOnPrograms) {
  Dice dice(23);
  Comparison comparison;
  while (comparison.models < rounds(20) && !HasFailure()) comparison.add(randomProgramJob(dice));
  comparison.expectAnswers({{"invariants", 2},
                            {"walk", 28},
                            {"lasso", 30},
                            {"local-ctl", 30},
                            {"stubborn", 81},
                            {"best-first", 81},
                            {"partial order", 18},
                            {"fewer states", 6}});
}

TEST(Threads, ShareTheMethods) {
  Dice dice(24);
  Comparison comparison;
  while (comparison.models < 3 && !HasFailure()) comparison.add(randomPlainJob(dice), 3);
  comparison.expectAnswers({{"walk", 5}, {"lasso", 6}, {"local-ctl", 7}, {"stubborn", 12}});
}

TEST(Methods, FindTheSameEachTimeWhenWorkIsCounted) {
  const Job job = withFormula(textJob("place n; transition up { give n; } transition down { take n; }"),
                              Kind::Bound, "count(n)");
  const Verdict first = verdictsBy("walk", job)[0];
  EXPECT_GT(first.bound, 3);
  EXPECT_EQ(verdictsBy("walk", job)[0].bound, first.bound);
}

// The one fair violation takes the binding of `t` that has the arcs of `u`.
TEST(Methods, TwinsDifferInTheirFairness) {
  const Job job = withFormula(textJob(R"(place p, gone; init p;
      transition u { read p; }
      transition t { take p; choose x in 0..1; give p if x == 0, gone if x == 1; }
      fair t;)"),
                              Kind::Ltl, "F (count(gone) == 1)");
  EXPECT_EQ(verdictsBy("lasso", job)[0].truth, Truth::False);
}

constexpr const char* kEndlessClients = R"(var locked: bool;
    process Client() { loop { atomic { await !locked; locked = true; } critical: locked = false; } }
    process Server() { loop { spawn Client(); } }
    init Server();)";

TEST(Methods, ASkeletonProvesAnInvariantOfAnyNumberOfThreads) {
  for (const char* mutex : {"count(Client@critical) <= 1",
                            "forall a in Client: forall b in Client: a@critical && b@critical -> a == b"}) {
    const Verdict verdict =
        verdictsBy("invariants", withFormula(textJob(kEndlessClients), Kind::Invariant, mutex))[0];
    EXPECT_EQ(verdict.truth, Truth::True) << mutex;
    EXPECT_THAT(verdict.proof, testing::Contains(testing::HasSubstr("count(Client@critical)")));
  }
}

// Peterson's lock reads places without taking from them, which the state equation cannot see.
TEST(Methods, TrapsProveWhatTheStateEquationCannot) {
  const Job job = withFormula(
      textJob(R"(place idle1, asked1, wait1, in1, off1, idle2, asked2, wait2, in2, off2, turn1, turn2;
      init idle1, idle2, off1, off2, turn1;
      transition ask1 { take idle1, off1; give asked1; }         transition ask2 { take idle2, off2; give asked2; }
      transition yield1 { take asked1, turn1; give wait1, turn2; } transition yield2 { take asked2, turn2; give wait2, turn1; }
      transition keep1 { take asked1; read turn2; give wait1; }  transition keep2 { take asked2; read turn1; give wait2; }
      transition free1 { take wait1; read off2; give in1; }      transition free2 { take wait2; read off1; give in2; }
      transition mine1 { take wait1; read turn1; give in1; }     transition mine2 { take wait2; read turn2; give in2; }
      transition leave1 { take in1; give idle1, off1; }          transition leave2 { take in2; give idle2, off2; })"),
      Kind::Invariant, "count(in1) + count(in2) <= 1");
  EXPECT_EQ(verdictsBy("state-equation", job)[0].truth, Truth::Unknown);
  EXPECT_EQ(verdictsBy("traps", job)[0].truth, Truth::True);
}

}  // namespace
}  // namespace pidmc::test
