#include "formats/promela/census.hpp"

#include <set>
#include <utility>

#include "formats/promela/ranges.hpp"
#include "passes/kept_layout.hpp"

namespace pidmc::promela {
namespace {

constexpr uint32_t kUnbounded = kMostProcesses + 1;
/// Enough for a loop over some arrays before each `run`.
constexpr size_t kLongestStartUp = 200'000;

std::vector<uint32_t> runsFrom(const Control& control, uint32_t point) {
  std::vector<uint32_t> runs = control.statementsFrom(point);
  std::erase_if(runs, [&](uint32_t index) { return control.node(index).kind != Node::Kind::Run; });
  return runs;
}

/// Follows the one process that starts others for as long as it has no choice, with the values of the
/// variables that it alone writes.
class StartUp {
 public:
  struct Start {
    uint32_t node;
    std::vector<std::optional<Value>> arguments;
    size_t pauses;  ///< so far: the times that other processes could move
  };

  StartUp(const Program& program, const Control& control, uint32_t starter)
      : program_(program), control_(control), point(control.start) {
    for (uint32_t index = 0; index < program.proctypes.size(); ++index) {
      for (const Node& node : program.proctypes[index].nodes) {
        for (const Term* target : index != starter ? Program::targetsOf(node) : std::vector<const Term*>())
          foreign_.insert(target->root());
      }
    }
    for (const auto* variables : {&program.globals, &program.proctypes[starter].locals}) {
      for (const uint32_t index : *variables) {
        const Declaration& declared = program.declarations[index];
        if (!declared.channel)
          set({Term::Kind::Variable, {}, index}, declared.initial.empty() ? 0 : valueOf(declared.initial[0]));
      }
    }
    for (size_t steps = 0; steps < kLongestStartUp && starts.size() < kUnbounded && step(); ++steps) continue;
  }

 private:
  std::optional<Value> valueOf(const Term& term) const {
    return knownValue(term, [&](const Term& leaf) {
      const auto known = leaf.kind == Term::Kind::Variable ? values_.find(leaf.index()) : values_.end();
      return known != values_.end() ? std::optional(known->second) : std::nullopt;
    });
  }

  void set(const Term& target, std::optional<Value> value) {
    if (target.kind != Term::Kind::Variable || !program_.isScalar(target) ||
        program_.declarations[target.index()].name == "_priority" || foreign_.contains(target.index()))
      return;
    if (value) {
      values_[target.index()] = wrapped(*value, rangeOf(program_.declarations[target.index()].type));
    } else {
      values_.erase(target.index());
    }
  }

  bool step() {
    std::vector<uint32_t> possible;
    bool isSure = false;
    for (const Control::Option& option : control_.points.at(point)) {
      const Node& statement = control_.node(option.node);
      const std::optional<Value> holds = statement.kind == Node::Kind::Condition && !statement.terms.empty()
                                             ? valueOf(statement.terms[0])
                                             : std::nullopt;
      if (holds == 0 || (statement.kind == Node::Kind::Else && isSure && !option.rivals.empty())) continue;
      possible.push_back(option.node);
      isSure = holds.has_value();
    }
    if (possible.size() != 1 || control_.node(possible[0]).kind == Node::Kind::End) return false;
    const Node& statement = control_.node(possible[0]);
    pauses_ +=
        program_.hasPriorities || (!isSure && control_.canBlock(point)) || statement.kind == Node::Kind::Send;
    if (statement.kind == Node::Kind::Run) {
      Start& start = starts.emplace_back(Start{possible[0], {}, pauses_});
      for (const Term& argument : statement.terms) start.arguments.push_back(valueOf(argument));
    }
    for (const Term* target : Program::targetsOf(statement))
      set(*target, statement.kind == Node::Kind::Assign ? valueOf(statement.terms[1]) : std::nullopt);
    const Control::Arrival next = control_.after(possible[0]);
    pauses_ += next.hold == Control::Hold::None;
    point = next.point;
    return true;
  }

  const Program& program_;
  const Control& control_;
  std::set<uint32_t> foreign_;
  std::map<uint32_t, Value> values_;
  size_t pauses_ = 0;

 public:
  uint32_t point;  ///< where it has got to
  std::vector<Start> starts;
};

/// Counts what the start-up has started. Returns the point from which its process goes on.
uint32_t countStartUp(Census& census, const Program& program, const std::vector<Control>& controls,
                      uint32_t starter) {
  const StartUp startUp(program, controls[starter], starter);
  // The first pause in which a process that is younger than the starter could end.
  size_t firstEnd = SIZE_MAX;
  for (uint32_t later = starter + 1; later < controls.size(); ++later) {
    if (program.proctypes[later].active != 0 && controls[later].canEnd()) firstEnd = 0;
  }
  std::set<std::pair<uint32_t, std::vector<std::optional<Value>>>> seen;
  Value number = census.active;
  for (const StartUp::Start& start : startUp.starts) {
    const Node& run = controls[starter].node(start.node);
    Census::Count& count = census.counts[run.proctype];
    if (start.pauses >= firstEnd && !census.lateRun) census.lateRun = run.at;
    if (controls[run.proctype].canEnd()) firstEnd = std::min(firstEnd, start.pauses + 1);
    ++count.most;
    count.numbers.push_back(number++);
    // Arguments that are not known mostly differ, as the channels of a ring do, unless one statement gives
    // them all.
    const bool isKnown = std::ranges::all_of(start.arguments, &std::optional<Value>::has_value);
    count.hasTwins |=
        !seen.emplace(isKnown ? run.proctype : start.node + controls.size(), start.arguments).second;
  }
  if (number > kMostProcesses) census.looseRun = controls[starter].node(startUp.starts.back().node).at;
  return startUp.point;
}

}  // namespace

Census::Census(const Program& program, const std::vector<Control>& controls, KeptLayout& layout)
    : counts(controls.size()) {
  std::vector<std::vector<uint32_t>> runs;
  std::vector<uint32_t> starters;
  for (uint32_t index = 0; index < controls.size(); ++index) {
    Count& count = counts[index];
    for (count.most = 0; count.most < program.proctypes[index].active; ++count.most)
      count.numbers.push_back(active++);
    count.hasTwins = count.most > 1;
    if (active > kMostProcesses)
      throw Mistake{program.proctypes[index].at, "there can be at most 255 processes"};
    for (const uint32_t run : runs.emplace_back(runsFrom(controls[index], controls[index].start)))
      counts[controls[index].node(run).proctype].isRun = true;
    if (!runs.back().empty()) starters.push_back(index);
  }
  if (starters.size() == 1 && program.proctypes[starters[0]].active == 1 && !counts[starters[0]].isRun)
    runs[starters[0]] = runsFrom(controls[starters[0]], countStartUp(*this, program, controls, starters[0]));

  struct Site {
    uint32_t caller, callee, times;
  };
  std::vector<Site> sites;
  for (const uint32_t caller : starters) {
    const Control& control = controls[caller];
    for (const uint32_t run : runs[caller]) {
      const bool repeats = runs[caller].size() > kMostProcesses ||
                           std::ranges::binary_search(control.statementsFrom(control.after(run).point), run);
      sites.push_back({caller, control.node(run).proctype, repeats ? kUnbounded : 1});
      if (!looseRun) looseRun = control.node(run).at;
    }
  }
  const std::vector<Count> certain = counts;
  for (bool grew = true; std::exchange(grew, false);) {
    std::vector<uint64_t> more(counts.size());
    for (const Site& site : sites) more[site.callee] += uint64_t{counts[site.caller].most} * site.times;
    for (size_t index = 0; index < counts.size(); ++index) {
      const auto most =
          static_cast<uint32_t>(std::min<uint64_t>(certain[index].most + more[index], kUnbounded));
      grew |= std::exchange(counts[index].most, most) != most;
    }
  }
  for (Count& count : counts) {
    if (looseRun && count.isRun) count.numbers.clear();
    const std::string& name = program.proctypes[static_cast<size_t>(&count - counts.data())].name;
    std::tie(count.most, count.numbers) =
        keep(layout, "processes of " + name, std::pair(count.most, count.numbers));
  }
}

}  // namespace pidmc::promela
