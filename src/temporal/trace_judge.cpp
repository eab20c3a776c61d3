#include "temporal/trace_judge.hpp"

#include "logic/lasso_semantics.hpp"
#include "logic/soundness.hpp"
#include "logic/state_formula.hpp"
#include "model/garbage.hpp"
#include "model/value_text.hpp"
#include "temporal/annotator.hpp"

namespace pidmc {

TraceJudge::TraceJudge(const ConcreteRun& run, const Property* property, Claim claim, Relations relations)
    : run_(run),
      property_(property),
      claim_(std::move(claim)),
      scheme_(run.net(), Reduction::Auto, relations),
      engine_(scheme_, Interrupt::never()) {
  if (property != nullptr && property->restsOn(Property::Basis::Runs)) {
    for (const Expr* atom : stateParts(property->formula)) truths_.try_emplace(atom);
    fairness_.emplace(run.net());
    std::vector<Domain> types;
    types.reserve(property->followed.size());
    for (const Followed& variable : property->followed) types.push_back(variable.type);
    if (!types.empty()) marker_.emplace(run.net(), relations, types, Interrupt::never());
    tuple_.resize(types.size());
  }
  noteState();
}

Value TraceJudge::followedValue(size_t position) const {
  const Domain& type = property_->followed[position].type;
  return type.isPid() ? static_cast<Value>(*tuple_[position])
                      : run_.state().pool->valueAt(type, *tuple_[position]);
}

/// Returns whether all of it is live now.
bool TraceJudge::takeUpTuple() {
  if (claim_.followed.size() < tuple_.size()) return false;
  const State& state = run_.state();
  const size_t firstNewPid = std::exchange(pidsSeen_, state.pids.size());
  bool allLive = true;
  for (size_t position = 0; position < tuple_.size(); ++position) {
    const Followed& variable = property_->followed[position];
    const bool isThread = variable.type.isPid();
    const uint64_t end = isThread      ? state.pids.size()
                         : steps_ == 0 ? std::min(cardinality(variable.type).value(), Tuples::kMostPerState)
                                       : 0;
    for (uint64_t number = isThread ? firstNewPid : 0; !tuple_[position] && number < end; ++number) {
      tuple_[position] = number;
      if (valueText(state, variable.type, followedValue(position)) != claim_.followed[position])
        tuple_[position].reset();
    }
    allLive &=
        tuple_[position] &&
        (!isThread ||
         isInRange(*state.net, {state.pids[*tuple_[position]].live, state.pids[*tuple_[position]].point},
                   variable));
  }
  return allLive;
}

bool TraceJudge::holds(const Expr& expr) {
  std::vector<Value> variables(property_->variables);
  for (size_t position = 0; position < tuple_.size(); ++position)
    variables[property_->followed[position].variable] = followedValue(position);
  return StateEvaluator(engine_).value(expr, variables.data()) != 0;
}

/// A followed thread that the state has lost matters only to a formula that asks about its relations.
std::vector<uint64_t> TraceJudge::keyNow() {
  if (!marker_ || !firstStep_) {
    const KeyView key = engine_.encode(run_.state(), nullptr);
    return {key.begin(), key.end()};
  }
  const std::vector<bool> active = reachablePids(run_.state());
  std::vector<MarkedCoder::Mark> marks;
  for (size_t position = 0; position < tuple_.size(); ++position) {
    const Domain& type = property_->followed[position].type;
    if (!type.isPid() || active[*tuple_[position]] || relationsIn(property_->formula).bits != 0)
      marks.push_back({&type, followedValue(position)});
  }
  return marker_->keyOf(run_.state(), marks);
}

void TraceJudge::noteStep() {
  if (fairness_ && loopState_) fairness_->noteStep(run_);
  ++steps_;
  noteState();
}

void TraceJudge::noteState() {
  if (!firstStep_ && takeUpTuple()) firstStep_ = steps_;
  if (steps_ == claim_.loopStart) {
    loopKey_ = keyNow();
    loopState_ = run_.state();
  }
  if (fairness_ && loopState_) fairness_->noteState(run_.state());
  if (truths_.empty() || !firstStep_) return;
  engine_.load(run_.state());
  for (auto& [atom, truths] : truths_) truths.push_back(holds(*atom));
}

std::string TraceJudge::loopFault() {
  if (!claim_.loopStart) return {};
  if (*claim_.loopStart > steps_) return "its loop starts after its last step";
  if (*claim_.loopStart == steps_)
    return engine_.moves() ? "its loop has no steps, but its last state is no deadlock" : "";
  if (run_.hasFailed()) return "its loop ends in a failed assertion";
  if (keyNow() == loopKey_) return {};
  return marker_ ? "its loop does not close, not even up to a renaming of the pids that are not followed"
                 : "its loop does not close, not even up to a renaming of pids";
}

std::string TraceJudge::lassoFault() {
  const std::string name = "'" + property_->name + "'";
  if (!claim_.loopStart) return "it has no loop, which a counterexample to " + name + " needs";
  if (claim_.followed.size() != tuple_.size()) return "it does not say for whom " + name + " fails";
  if (!firstStep_ || *firstStep_ > *claim_.loopStart)
    return "what it follows is not live together before its loop";
  if (std::string fault = loopFault(); !fault.empty()) return fault;
  if (std::string fault = fairness_->fault(); !fault.empty()) return fault;
  const bool satisfied =
      holdsOnLasso(property_->formula, std::max(steps_, *claim_.loopStart + 1) - *firstStep_,
                   *claim_.loopStart - *firstStep_,
                   [&](const Expr& atom, size_t position) -> bool { return truths_.at(&atom)[position]; });
  return satisfied ? name + " holds on it" : "";
}

bool TraceJudge::loopLeavesMoreTokens() { return loopState_ && strictlyCovers(run_.state(), *loopState_); }

std::string TraceJudge::fault() {
  engine_.load(run_.state());
  return property_ == nullptr ? loopFault() : checkerOf(*property_)->faultOf(*this);
}

std::string faultOfSavedTrace(const StateSpace& space, const storage::StoreDirectory& directory,
                              const RunRecord& record, size_t slot, const SavedTrace& trace,
                              const Interrupt& interrupt) {
  ConcreteRun run(space.net(), interrupt);
  TraceJudge judge(run, &space.net().properties[slot], {trace.loopStart, trace.followed},
                   record.format.relations);
  replayTrace(directory, record, slot, trace, run, [&] {
    interrupt.check();
    judge.noteStep();
  });
  return judge.fault();
}

}  // namespace pidmc
