// Proofs by linear inequalities that no step breaks: those that the net's structure shows, and on a small net
// any others that the solver can find.
#include "decide/questioning.hpp"

namespace pidmc::deciding {
namespace {

/// Beyond these, naming the inequalities that a proof needs, and looking for new ones, cost too much.
constexpr size_t kMostNamed = 200, kLargestNetToSearch = 1500;

class InvariantTheory final : public Theory {
 public:
  InvariantTheory(const View& view, const FlatNet& net) : Theory(net.slots.size()), view_(view), net_(net) {
    namesThem_ = view.facts.inequalities.size() <= kMostNamed;
    for (const Inequality& inequality : view.facts.inequalities) add(inequality);
  }

  Grounds grounds(const Target& target) const override {
    if (!namesThem_) return {"invariants", {"the net's " + std::to_string(known_.size()) + " invariants"}};
    Facts::Reasons reasons = target.reasons;
    std::vector<std::string> found;
    for (const uint32_t name : solver.needed) {
      if (name < view_.facts.inequalities.size()) {
        reasons.insert(name);
      } else {
        found.push_back(view_.counters.text(known_[name]));
      }
    }
    Grounds grounds{"invariants", view_.textOf(reasons)};
    grounds.proof.insert(grounds.proof.end(), found.begin(), found.end());
    return grounds;
  }

  /// Looks for factors with which no transition raises the sum, and the solution has a larger one than the
  /// initial marking. Each factor is a positive part less a negative one. Small ones make a stronger
  /// inequality.
  bool refine(Budget& budget) override {
    if (view_.size > kLargestNetToSearch) return false;
    const auto slots = static_cast<uint32_t>(net_.slots.size());
    if (!finder_) prepareFinder();
    Sum excess, all;
    for (uint32_t slot = 0; slot < slots; ++slot) {
      excess.push_back({slot, solver.solution[slot] - net_.initial[slot]});
      all.insert(all.end(), {{slot, 1}, {slots + slot, 1}});
    }
    const Condition separates = Condition::atLeast(withBothParts(excess), 1);
    std::optional<SlotCounts> parts;
    for (Value most = kMostFactors; most > 0;) {
      const Condition small = Condition::atMost(normalised(all), most);
      if (finder_->solve(Condition::joined(Condition::Kind::All, {separates, small}), budget) !=
          Solver::Answer::Solvable)
        break;
      parts = finder_->solution;
      most = valueOf(all, *parts) * 3 / 4;
    }
    if (!parts) return false;
    Sum sum;
    for (uint32_t slot = 0; slot < slots; ++slot)
      sum.push_back({slot, (*parts)[slot] - (*parts)[slots + slot]});
    sum = normalised(std::move(sum));
    add({sum, valueOf(sum, net_.initial)});
    return true;
  }

 private:
  void add(const Inequality& inequality) {
    if (namesThem_) {
      solver.require(inequality, static_cast<uint32_t>(known_.size()));
    } else {
      solver.require(inequality);
    }
    known_.push_back(inequality);
  }

  Sum withBothParts(Sum sum) const {
    for (size_t term = 0, terms = sum.size(); term < terms; ++term)
      sum.push_back({sum[term].slot + static_cast<uint32_t>(net_.slots.size()), -sum[term].count});
    return normalised(std::move(sum));
  }

  void prepareFinder() {
    finder_.emplace(2 * net_.slots.size());
    for (const FlatNet::Transition& transition : net_.transitions) {
      finder_->require(Inequality{withBothParts(transition.effect), 0});
      for (const uint32_t slot : transition.resets)
        finder_->require(Inequality{{{slot + static_cast<uint32_t>(net_.slots.size()), 1}}, 0});
    }
  }

  const View& view_;
  const FlatNet& net_;
  std::optional<Solver> finder_;
  std::vector<Inequality> known_;
  bool namesThem_;
};

}  // namespace

void boundByInvariants(Attempt& attempt) {
  for (size_t index = 0; index < Subject::kViews && std::ranges::any_of(attempt.goals, &Goal::isOpen);
       ++index) {
    const View* view = attempt.subject.view(index);
    for (Goal* goal : attempt.goals) {
      if (view == nullptr || !goal->isOpen()) continue;
      Target target = view->targetOf(goal->probe());
      if (target.condition.is(false))
        attempt.goalTable.refute(*goal, {attempt.method, view->textOf(target.reasons)});
      if (!target.isNumber) continue;
      attempt.goalTable.raise(*goal, target.numberIn(view->counters.flat.initial));
      if (const std::optional<Value> ceiling =
              view->facts.ceilingOf(opposite(target.condition.sum), target.reasons))
        attempt.goalTable.cap(*goal, target.offset + *ceiling,
                              {attempt.method, view->textOf(target.reasons)});
    }
  }
  for (Goal* goal : attempt.goals) attempt.giveUp(*goal);
}

void solveWithInvariants(Attempt& attempt) {
  questionEachView(attempt, [&](const View& view, const std::vector<Goal*>& goals,
                                const std::vector<Target>& targets, Budget& budget) {
    FlatNet living{view.counters.flat.slots, view.counters.flat.initial};
    for (size_t index = 0; index < view.facts.dead.size(); ++index) {
      if (!view.facts.dead[index]) living.transitions.push_back(view.counters.flat.transitions[index]);
    }
    InvariantTheory theory(view, living);
    return question(theory, living, goals, targets, attempt, budget);
  });
}

}  // namespace pidmc::deciding
