#include "decide/questioning.hpp"

namespace pidmc::deciding {
namespace {

using Answer = Solver::Answer;

/// Z3's code and first tables, and what it takes for each arc.
constexpr size_t kSolverBytes = size_t{48} << 20, kSolverBytesPerArc = 1024;

Condition withDeadlocksSpeltOut(const Condition& condition, const FlatNet& net) {
  return condition.rewritten([&](const Condition& leaf) {
    if (leaf.kind == Condition::Kind::AtMost) return leaf;
    std::vector<Condition> enablings;
    enablings.reserve(net.transitions.size());
    for (const FlatNet::Transition& transition : net.transitions)
      enablings.push_back(Condition::enabling(transition));
    const Condition alive = Condition::joined(Condition::Kind::Any, std::move(enablings));
    return leaf.kind == Condition::Kind::Alive ? alive : alive.negated();
  });
}

/// Each of these returns whether the theory has said all it can.
bool questionTruth(Theory& theory, const Condition& condition, const Target& target, Goal& goal,
                   GoalTable& goalTable, Budget& budget) {
  while (goal.isOpen() && !budget.isSpent()) {
    const Answer answer = theory.solver.solve(condition, budget);
    if (answer == Answer::Unsolvable) goalTable.refute(goal, theory.grounds(target));
    if (answer != Answer::Solvable) return false;
    theory.pursue(budget);
    if (goal.isOpen() && !theory.refine(budget)) return !budget.isSpent();
  }
  return false;
}

/// Finds the theory's own maximum: by doubling until there is a ceiling, and then by halving.
bool questionNumber(Theory& theory, const Target& target, Goal& goal, GoalTable& goalTable, Budget& budget) {
  constexpr Value kNoCeiling = std::numeric_limits<Value>::max();
  Value allowed = goal.best;
  // The first guesses are that the largest value has been seen, and that the ceiling can be reached.
  for (int asked = 0; goal.isOpen() && !budget.isSpent(); ++asked) {
    const Value ceiling = goal.ceiling;
    allowed = std::max<Value>(allowed, goal.best);
    if (ceiling == kNoCeiling && allowed - goal.best > kMostFactors) return true;
    const Value least = asked == 0              ? allowed + 1
                        : ceiling == kNoCeiling ? allowed + 16 * (allowed - goal.best + 1)
                        : asked == 1            ? ceiling
                                                : ceiling - (ceiling - allowed) / 2;
    const Answer answer = theory.solver.solve(target.atLeast(least), budget);
    if (answer == Answer::Unknown) return false;
    if (answer == Answer::Unsolvable) {
      goalTable.cap(goal, least - 1, theory.grounds(target));
      continue;
    }
    allowed = target.numberIn(theory.solver.solution);
    theory.pursue(budget);
    if (allowed < goal.ceiling || !goal.isOpen()) continue;
    if (!theory.refine(budget)) return false;
    allowed = goal.best;
    asked = 0;
  }
  return false;
}

}  // namespace

std::vector<Goal*> question(Theory& theory, const FlatNet& net, const std::vector<Goal*>& goals,
                            const std::vector<Target>& targets, Attempt& attempt, Budget& budget) {
  std::vector<Goal*> exhausted;
  for (size_t index = 0; index < goals.size() && !budget.isSpent(); ++index) {
    Goal& goal = *goals[index];
    const Target& target = targets[index];
    if (!goal.isOpen()) continue;
    // Reading the theory may take longer than a share.
    if (theory.solver.isCold() && theory.solver.solve({}, budget) != Answer::Solvable) break;
    Budget share = budget.share(goals.size() - index);
    if (goal.isNumber) attempt.goalTable.raise(goal, target.numberIn(net.initial));
    if (goal.isNumber ? questionNumber(theory, target, goal, attempt.goalTable, share)
                      : questionTruth(theory, withDeadlocksSpeltOut(target.condition, net), target, goal,
                                      attempt.goalTable, share))
      exhausted.push_back(&goal);
  }
  return exhausted;
}

void questionEachView(Attempt& attempt, ViewTrial tryOn) {
  std::set<Goal*> hopeful;
  for (size_t index = 0; index < Subject::kViews; ++index) {
    const View* view = attempt.subject.view(index);
    if (view == nullptr || kSolverBytes + view->size * kSolverBytesPerArc > attempt.budget.memory) continue;
    std::vector<Goal*> goals;
    std::vector<Target> targets;
    for (Goal* goal : attempt.goals) {
      if (!goal->isOpen()) continue;
      Target target = view->targetOf(goal->probe());
      if (target.condition.is(true)) continue;
      goals.push_back(goal);
      targets.push_back(std::move(target));
    }
    if (goals.empty()) continue;
    attempt.subject.wantsSolver = true;
    if (!obstacleToZ3().empty()) continue;
    hopeful.insert(goals.begin(), goals.end());
    Budget share = attempt.budget.share(Subject::kViews - index);
    const std::vector<Goal*> exhausted = tryOn(*view, goals, std::move(targets), share);
    for (Goal* goal : exhausted) hopeful.erase(goal);
  }
  for (Goal* goal : attempt.goals) {
    if (!hopeful.contains(goal)) attempt.giveUp(*goal);
  }
}

}  // namespace pidmc::deciding
