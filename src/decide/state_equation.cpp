#include "decide/state_equation.hpp"

#include <fmt/core.h>

#include <numeric>

#include "decide/chooser.hpp"
#include "decide/counter_cursor.hpp"

namespace pidmc::deciding {

StateEquation::StateEquation(Attempt& attempt, const View& view, const Arena& arena,
                             const std::vector<Goal*>& goals)
    : Theory(arena.ground->net.slots.size() + arena.ground->net.transitions.size()),
      view_(view),
      ground_(*arena.ground),
      net_(ground_.net),
      random_(attempt.random) {
  std::vector<Inequality> rows;
  for (uint32_t slot = 0; slot < net_.slots.size(); ++slot)
    rows.push_back({{{slot, 1}}, net_.initial[slot], true});
  for (uint32_t index = 0; index < net_.transitions.size(); ++index) {
    for (const auto& [slot, change] : net_.transitions[index].effect)
      rows[slot].sum.push_back({firingsOf(index), -change});
    for (const uint32_t slot : net_.transitions[index].resets) rows[slot].isEquation = false;
  }
  for (const Inequality& row : rows) solver.require(row);
  // Some bounds rest on more than the equation, and all of them spare the solver work.
  for (uint32_t slot = 0; slot < net_.slots.size(); ++slot) {
    if (const std::optional<Value> most = view.facts.ceilingOf(ground_.origins[slot]))
      solver.require(Inequality{{{slot, 1}}, *most});
  }
  if (std::ranges::all_of(arena.targets, &Target::isExact))
    walker_.emplace(attempt, goals, counterCursor(arena));
}

Grounds StateEquation::grounds(const Target& target) const {
  Grounds grounds{"state-equation", view_.textOf(target.reasons)};
  grounds.proof.push_back(
      fmt::format("the state equation and the bounds of {}, shrunk to {} places and {} transitions",
                  view_.counters.isExact ? "the net" : "the model's skeleton", net_.slots.size(),
                  net_.transitions.size()));
  return grounds;
}

void StateEquation::pursue(Budget& budget) {
  constexpr int kOrdersTried = 4;
  if (!walker_) return;
  Chooser chooser(walker_->cursor(), random_);
  Moves due;
  for (int order = 0; order < kOrdersTried; ++order) {
    SlotCounts left(solver.solution.begin() + firingsOf(0), solver.solution.end());
    walker_->restart();
    chooser.adoptAny();
    for (uint64_t step = 0; step < kLongestWalk && !budget.isSpentNow(); ++step) {
      due.clear();
      std::ranges::copy_if(walker_->moves(), std::back_inserter(due),
                           [&](Move move) { return left[move] > 0; });
      if (due.empty()) break;
      const Move move = due[chooser.choose(due)];
      --left[move];
      walker_->take(move);
    }
    if (std::ranges::all_of(left, [](Value count) { return count == 0; })) return;
  }
}

void stateEquation(Attempt& attempt) { solveStateEquations<StateEquation>(attempt); }

}  // namespace pidmc::deciding
