#include "decide/goal_table.hpp"

#include "decide/shorten.hpp"
#include "decide/simplifier.hpp"
#include "model/fairness_constraints.hpp"

namespace pidmc::deciding {
namespace {

using Status = Goal::Status;

bool isForMethods(const Property& property) {
  return property.undecidable.empty() && property.followed.empty() &&
         (property.temporal() || property.restsOn(Property::Basis::States));
}

void requireSound(const std::string& fault) {
  if (!fault.empty()) throw std::logic_error("a trace is wrong: " + fault);
}

}  // namespace

GoalTable::GoalTable(RunRecord& record, TraceDesk desk, std::function<void()> onVerdict)
    : net_(desk.net),
      record_(record),
      desk_(desk),
      onVerdict_(std::move(onVerdict)),
      atoms_(net_.properties),
      hints_(atoms_.all().size() + 1),
      openParts_(net_.properties.size()),
      isOpen_(net_.properties.size()),
      writing_(net_.properties.size() + 1) {
  const Lock lock(mutex_);
  for (uint32_t slot = 0; slot < net_.properties.size(); ++slot) {
    if (isForMethods(net_.properties[slot])) addGoalsOf(slot);
  }
}

Goal& GoalTable::addGoal(Expr formula, uint32_t variables, Goal::Role role, uint32_t property) {
  Goal& goal = goals_.emplace_back();
  goal.formula = std::move(formula);
  goal.variables = variables;
  goal.isAboutDeadlock = uses(goal.formula, Op::Deadlock);
  goal.role = role;
  goal.property = property;
  return goal;
}

void GoalTable::addGoalsOf(uint32_t slot) {
  const Property& property = net_.properties[slot];
  isOpen_[slot] = true;
  openProperties_ += property.isWatched ? 0 : 1;
  const Property::Facts facts = property.facts();
  for (Expr& sought : checkerOf(property)->goals()) {
    Goal& goal = addGoal(std::move(sought), property.variables,
                         facts.hasParts ? Goal::Role::Part : Goal::Role::Whole, slot);
    goal.isNumber = facts.isNumber;
    if (facts.hasParts) goal.part = static_cast<uint32_t>(openParts_[slot]++);
  }
}

Goal& GoalTable::hintFor(const Expr& formula, bool wanted) {
  const auto [atom, positive] = atoms_.find(formula);
  Goal*& hint = hints_[atom].at(wanted == positive ? 1 : 0);
  if (hint == nullptr) {
    hint =
        &addGoal(wanted ? formula : Expr::unary(Op::Not, formula),
                 atom < atoms_.all().size() ? atoms_.all()[atom].variables : 0, Goal::Role::Hint, kNoIndex);
  }
  return *hint;
}

void GoalTable::catchUp() {
  const Lock lock(mutex_);
  for (uint32_t slot = 0; slot < net_.properties.size(); ++slot) {
    if (checkerOf(net_.properties[slot])->isDecidedBy(record_.findings.evidence[slot]) ||
        record_.properties[slot].temporalVerdict != Truth::Unknown || isMoot(net_, record_.findings, slot) ||
        record_.findings.error)
      close(slot);
  }
  for (Goal& goal : goals_) {
    if (goal.property == kNoIndex || !goal.isOpen()) continue;
    const Evidence& evidence = record_.findings.evidence[goal.property];
    if (goal.role == Goal::Role::Part && evidence.settled[goal.part] != 0)
      conclude(goal, Status::Reached, {std::string(Job::kSearch)});
    if (!goal.isNumber) continue;
    goal.best = std::max(goal.best.load(), evidence.bound);
    concludeIfMet(goal);
  }
}

void GoalTable::exclusively(FunctionRef<void()> change) {
  const Lock lock(mutex_);
  change();
}

std::vector<Goal*> GoalTable::openGoals() {
  const Lock lock(mutex_);
  std::vector<Goal*> open;
  for (Goal& goal : goals_) {
    if (goal.isOpen()) open.push_back(&goal);
  }
  return open;
}

/// The hints that no open question asks for any more are dropped.
std::vector<Question> GoalTable::simplifyQuestions() {
  const Lock lock(mutex_);
  std::vector<Question> open;
  std::set<const Goal*> useful;
  for (uint32_t slot = 0; slot < net_.properties.size(); ++slot) {
    if (!isOpen_[slot] || !net_.properties[slot].temporal()) continue;
    Grounds grounds{"simplifier"};
    std::vector<Goal*> asked;
    const auto ask = [&](const Expr& formula, bool wanted, bool isKey)
                         PIDMC_UNCHECKED_LOCKING -> std::optional<bool> {
      Goal& hint = *asked.emplace_back(&hintFor(formula, wanted));
      if (isKey) hint.role = Goal::Role::KeyHint;
      if (hint.status != Status::Unreachable && (hint.status != Status::Reached || !isKey))
        return std::nullopt;
      grounds.method = hint.grounds.method;
      for (const std::string& line : hint.grounds.proof) {
        if (std::ranges::count(grounds.proof, line) == 0) grounds.proof.push_back(line);
      }
      return hint.status == Status::Reached;
    };
    const Property& given = net_.properties[slot];
    Expr formula = simplified(
        given.formula, [&](const Expr& part, bool wanted) { return ask(part, wanted, false); },
        [&](const Expr& part, bool wanted) { return ask(part, wanted, true); });
    // An LTL formula that is false still wants its lasso.
    if (formula.op == Op::Constant && (formula.value != 0 || given.restsOn(Property::Basis::Tree))) {
      decide(slot, formula.value != 0, std::move(grounds));
      continue;
    }
    useful.insert(asked.begin(), asked.end());
    open.push_back(
        {slot, {given.name, given.kind, std::move(formula), given.variables}, std::move(grounds.proof)});
  }
  for (Goal& goal : goals_) {
    if (goal.property == kNoIndex && goal.isOpen() && !useful.contains(&goal)) goal.status = Status::Dropped;
  }
  return open;
}

void GoalTable::reach(Goal& goal, Cursor& cursor, size_t probe, const Moves& moves,
                      const std::string& method) {
  Status open = Status::Open;
  if (!goal.status.compare_exchange_strong(open, Status::Claimed)) return;
  std::optional<SavedTrace> trace;
  try {
    if (goal.role == Goal::Role::Whole) {
      const TraceDesk::Result saved =
          desk_.save(goal.property, cursor, {shortened(cursor, probe, moves)}, probe);
      requireSound(saved.fault);
      trace = saved.trace;
    }
  } catch (...) {
    goal.status = Status::Open;
    throw;
  }
  const Lock lock(mutex_);
  if (trace && isOpen_[goal.property]) record_.properties[goal.property].trace = trace;
  conclude(goal, Status::Reached, {method});
}

void GoalTable::refute(Goal& goal, Grounds grounds) {
  const Lock lock(mutex_);
  if (goal.status == Status::Claimed || goal.status == Status::Reached)
    throw std::logic_error("'" + grounds.method + "' has refuted a goal that was reached");
  if (goal.isOpen()) conclude(goal, Status::Unreachable, std::move(grounds));
}

void GoalTable::raise(Goal& goal, Value reached) {
  const Lock lock(mutex_);
  if (reached <= goal.best) return;
  record_.findings.evidence[goal.property].bound = goal.best = reached;
  concludeIfMet(goal);
}

void GoalTable::cap(Goal& goal, Value ceiling, Grounds grounds) {
  const Lock lock(mutex_);
  if (ceiling >= goal.ceiling) return;
  goal.ceiling = ceiling;
  goal.grounds = std::move(grounds);
  concludeIfMet(goal);
}

void GoalTable::concludeIfMet(Goal& number) {
  if (number.best > number.ceiling)
    throw std::logic_error("'" + number.grounds.method + "' has given a wrong bound");
  if (number.best == number.ceiling && number.isOpen()) conclude(number, Status::Unreachable, number.grounds);
}

void GoalTable::conclude(Goal& goal, Status status, Grounds grounds) {
  goal.grounds = grounds;
  goal.status = status;
  if (goal.property == kNoIndex) return;
  const bool isReached = status == Status::Reached;
  const bool truth = goal.isNumber || isReached == net_.properties[goal.property].facts().isExistential;
  if (goal.role == Goal::Role::Whole) return decide(goal.property, truth, std::move(grounds));
  if (!isReached) return decide(goal.property, truth, std::move(grounds), goal.part);
  record_.findings.evidence[goal.property].settled[goal.part] = 1;
  if (--openParts_[goal.property] == 0) decide(goal.property, truth, std::move(grounds));
}

void GoalTable::decide(uint32_t slot, bool truth, Grounds grounds, std::optional<uint32_t> part) {
  if (!isOpen_[slot]) return;
  record_.properties[slot].decision = {truth ? Truth::True : Truth::False, std::move(grounds.method),
                                       std::move(grounds.proof), part};
  record_.findings.evidence[slot].isAnswered = true;
  close(slot);
  onVerdict_();
}

void GoalTable::close(uint32_t slot) {
  if (!isOpen_[slot].exchange(false)) return;
  openProperties_ -= net_.properties[slot].isWatched ? 0 : 1;
  for (Goal& goal : goals_) {
    Status open = Status::Open;
    if (goal.property == slot) goal.status.compare_exchange_strong(open, Status::Dropped);
  }
}

void GoalTable::answer(const Question& question, bool truth, const std::string& method) {
  const Lock lock(mutex_);
  decide(question.slot, truth, {method, question.proof});
}

bool GoalTable::answer(const Question& question, bool truth, const std::string& method, Cursor& cursor,
                       const Path& path) {
  const Lock writing(writing_[question.slot]);
  if (!isOpen(question)) return true;
  const TraceDesk::Result saved = desk_.save(question.slot, cursor, path, {});
  if (!saved.fault.empty() && path.loopStart && !FairnessConstraints(net_).all.empty()) return false;
  requireSound(saved.fault);
  const Lock lock(mutex_);
  if (isOpen(question)) record_.properties[question.slot].trace = saved.trace;
  decide(question.slot, truth, {method});
  return true;
}

void GoalTable::leave(const Question& question) {
  const Lock lock(mutex_);
  close(question.slot);
}

void GoalTable::fail(const ModelError& error, Cursor& cursor, const Moves& moves) {
  const Lock writing(writing_.back());
  if (hasFailed_.exchange(true)) return;
  const std::string key(cursor.key());
  Witness state{moves.size(), std::vector<uint64_t>(key.size() / sizeof(uint64_t))};
  key.copy(reinterpret_cast<char*>(state.key.data()), key.size());
  const TraceDesk::Result saved =
      desk_.save(net_.properties.size(), cursor, {withoutLoops(cursor, moves)}, {});
  const Lock lock(mutex_);
  record_.findings.error = {std::move(state), error.at, error.what()};
  record_.errorTrace = saved.trace;
  for (uint32_t slot = 0; slot < net_.properties.size(); ++slot) close(slot);
}

}  // namespace pidmc::deciding
