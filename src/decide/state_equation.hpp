#pragma once

#include "decide/questioning.hpp"
#include "decide/walker.hpp"

namespace pidmc::deciding {

/// A reachable marking is the initial one, plus the effect of each transition times how often it has fired.
/// The solver's variables are the slots of the shrunk net, and then those numbers.
class StateEquation : public Theory {
 public:
  StateEquation(Attempt& attempt, const View& view, const Arena& arena, const std::vector<Goal*>& goals);

  Grounds grounds(const Target& target) const override;
  /// Tries to fire the transitions that often, in a few orders.
  void pursue(Budget& budget) final;

 protected:
  uint32_t firingsOf(uint32_t transition) const {
    return static_cast<uint32_t>(net_.slots.size()) + transition;
  }

  const View& view_;
  const Arena::Ground& ground_;
  const FlatNet& net_;

 private:
  Random& random_;
  std::optional<Walker> walker_;
};

template <class Equation>
void solveStateEquations(Attempt& attempt) {
  questionEachView(attempt, [&](const View& view, const std::vector<Goal*>& goals,
                                std::vector<Target> targets, Budget& budget) {
    const Arena arena = view.arenaFor(std::move(targets), {}, false);
    Equation theory(attempt, view, arena, goals);
    return question(theory, arena.ground->net, goals, arena.targets, attempt, budget);
  });
}

}  // namespace pidmc::deciding
