#include "temporal/loop_fairness.hpp"

#include "model/garbage.hpp"
#include "model/value_text.hpp"
#include "temporal/annotator.hpp"

namespace pidmc {

LoopFairness::LoopFairness(const Net& net)
    : constraints_(net), state_(net), interpreter_(net, Interrupt::never()) {}

LoopFairness::Account& LoopFairness::accountOf(uint32_t constraint, Value value, const State& state) {
  const std::optional<Domain>& type = constraints_.all[constraint].type;
  std::vector<Value> flat;
  if (type) state.pool->flatten(*type, value, flat);
  const auto [entry, isNew] = accounts_.try_emplace({constraint, flat});
  Account& account = entry->second;
  if (!isNew || !type) return account;
  account.value = valueText(state, *type, value);
  state.pool->renamed(*state.pool, *type, value, [&](const Domain& kind, Value name) {
    if (kind.isPid()) account.pids.push_back(name);
    return name;
  });
  return account;
}

void LoopFairness::noteState(const State& state) {
  if (constraints_.all.empty()) return;
  if (states_++ == 0) firstNewPid_ = std::ssize(state.pids);
  state_ = state;
  interpreter_.setState(state_);
  for (uint32_t transition = 0; transition < constraints_.paidBy.size(); ++transition) {
    if (constraints_.paidBy[transition].empty()) continue;
    interpreter_.forEachBinding(transition, [&] {
      if (interpreter_.failsAssertion()) return true;
      for (const FairnessConstraints::Payment payment : constraints_.paidBy[transition]) {
        Account& account =
            accountOf(payment.constraint,
                      payment.variable != kNoIndex ? interpreter_.binding()[payment.variable] : 0, state_);
        account.statesDue += std::exchange(account.lastDue, states_) != states_;
      }
      return true;
    });
  }
}

void forEachPayment(const FairnessConstraints& constraints, const ConcreteRun& run, uint32_t transition,
                    FunctionRef<void(uint32_t, Value)> visit) {
  for (const auto [constraint, variable] : constraints.paidBy[transition])
    visit(constraint, variable != kNoIndex ? run.valueOf(variable) : 0);
  for (const auto& [instruction, values, leftOut] : run.notes()) {
    if (instruction->kind == Instruction::Kind::Credit)
      visit(constraints.creditedBy(*instruction), values[0].value());
  }
}

void LoopFairness::noteStep(const ConcreteRun& run) {
  forEachPayment(constraints_, run, run.lastFiring().transition, [&](uint32_t constraint, Value value) {
    accountOf(constraint, value, run.state()).paid = true;
  });
}

std::string LoopFairness::fault() const {
  if (accounts_.empty()) return {};
  const std::vector<bool> active = reachablePids(state_);
  const auto lasts = [&](Value pid) { return pid < firstNewPid_ && active[static_cast<size_t>(pid)]; };
  for (const auto& [key, account] : accounts_) {
    const FairnessConstraint& constraint = constraints_.all[key.first];
    if (account.paid ||
        !(constraint.strong ? std::ranges::all_of(account.pids, lasts) : account.statesDue == states_))
      continue;
    const std::string subject = subjectOf(*state_.net, constraint);
    return std::string("its loop is not ") + (constraint.strong ? "strongly " : "") + "fair to " +
           (constraint.process != kNoIndex ? "thread " + account.value + " of " + subject
            : constraint.type              ? subject + " with " + account.value
                                           : subject);
  }
  return {};
}

}  // namespace pidmc
