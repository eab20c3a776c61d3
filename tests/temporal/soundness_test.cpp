#include <fmt/core.h>
#include <gmock/gmock.h>

#include <map>

#include "support/random_models.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using Counts = std::vector<int>;

/// A net of plain places 0 to 4, which starts in 0 and should end in 4, with soundness by its definition.
struct Workflow {
  explicit Workflow(Dice& dice) {
    for (int count = 3 + static_cast<int>(dice.below(3)); count > 0; --count) {
      auto& [takes, gives] = transitions.emplace_back(Counts(5), Counts(5));
      const size_t from = (transitions.size() - 1) % 4;
      ++takes[from];
      ++gives[dice.oneIn(4) ? 1 + dice.below(4) : from + 1];
      if (dice.oneIn(8)) ++takes[1 + dice.below(3)];
      if (dice.oneIn(6)) ++gives[1 + dice.below(4)];
    }
  }

  std::string text() const {
    std::string text = "place p0, p1, p2, p3, p4; init p0;";
    for (size_t index = 0; index < transitions.size(); ++index) {
      text += fmt::format("transition t{} {{", index);
      for (int place = 0; place < 5; ++place)
        text += fmt::format("take p{0} * {1}; give p{0} * {2};", place, transitions[index].first[place],
                            transitions[index].second[place]);
      text += "}";
    }
    return text;
  }

  /// Nothing if there are over 3,000 markings, which no bounded net of this size comes near.
  std::optional<std::vector<std::string>> verdicts() const {
    const Counts last{0, 0, 0, 0, 1};
    std::vector<Counts> states{{1, 0, 0, 0, 0}};
    std::map<Counts, std::vector<Counts>> predecessors{{states[0], {}}};
    std::set<size_t> fired;
    for (size_t next = 0; next < states.size(); ++next) {
      if (next == 3000) return std::nullopt;
      for (size_t index = 0; index < transitions.size(); ++index) {
        Counts after = states[next];
        if (!std::equal(after.begin(), after.end(), transitions[index].first.begin(), std::greater_equal()))
          continue;
        for (int place = 0; place < 5; ++place)
          after[place] += transitions[index].second[place] - transitions[index].first[place];
        fired.insert(index);
        if (!predecessors.contains(after)) states.push_back(after);
        predecessors[after].push_back(states[next]);
      }
    }
    std::set<Counts> completing;
    for (std::vector<Counts> open(predecessors.count(last), last); !open.empty();) {
      const Counts state = open.back();
      open.pop_back();
      if (completing.insert(state).second)
        open.insert(open.end(), predecessors[state].begin(), predecessors[state].end());
    }
    const bool completes = completing.size() == states.size(), alive = fired.size() == transitions.size();
    const bool proper = std::all_of(states.begin(), states.end(),
                                    [&](const Counts& state) { return state[4] == 0 || state == last; });
    std::vector<std::string> words;
    for (const bool truth : {completes && proper && alive, completes, proper, alive, true})
      words.emplace_back(truth ? "true" : "false");
    return words;
  }

  std::vector<std::pair<Counts, Counts>> transitions;
};

Job soundnessOf(const std::string& text, const std::string& finalMarking) {
  Job job = textJob(text, true);
  job.examinations = {"Soundness"};
  job.finalMarking = finalMarking;
  return job;
}

// Each pump is also replayed and judged by the run itself.
TEST(Soundness, AgreesWithItsDefinition) {
  Dice dice(13);
  std::map<std::string, int> seen;
  for (int model = 0; model < 150; ++model) {
    const Workflow workflow(dice);
    const Outcome found = startRun(soundnessOf(workflow.text(), "p4"));
    if (const auto expected = workflow.verdicts()) {
      ASSERT_EQ(found.verdicts, *expected) << workflow.text();
      ++seen[found.verdicts[0]];
    } else {
      ASSERT_EQ(found.verdicts[0] + found.verdicts[4] + found.status, "falsefalsedecided") << workflow.text();
      ++seen["unbounded"];
    }
  }
  for (const char* kind : {"true", "false", "unbounded"}) EXPECT_GE(seen[kind], 10) << kind;
}

TEST(Soundness, APumpBehindALongStemIsFoundAlikeUnderAnyInterruption) {
  const Job job = soundnessOf(R"(place n(0..700), coin(0..1), heap, end; init n(0), coin(0);
      transition up { take n(x); when x < 700; give n(x + 1); }  transition flip { take coin(x); give coin(1 - x); }
      transition pile { take n(700), coin(1); give n(699), coin(0), heap; })",
                              "end");
  const Outcome unbroken = startRun(job);
  EXPECT_EQ(unbroken.verdicts, (std::vector<std::string>{"false", "unknown", "unknown", "true", "false"}));
  Scratch scratch;
  const std::string store = scratch.fresh();
  startRun(job, Reduction::Auto, store, {{0, 2}, {100}});
  for (const uint64_t states : {512, 1024, 1500}) resumeRun(store, {{0, 3}, {states}});
  EXPECT_EQ(resumeRun(store), unbroken);
}

TEST(Soundness, GrowthThatAnInhibitorEndsIsNoPump) {
  const Outcome found = startRun(soundnessOf(R"(place go, heap, end; init go;
      transition add { read go; absent heap * 200; give heap; }  transition stop { take go, heap * 200; give end; })",
                                             "end"));
  EXPECT_EQ(found.verdicts, std::vector<std::string>(4, "true"));
}

}  // namespace
}  // namespace pidmc::test
