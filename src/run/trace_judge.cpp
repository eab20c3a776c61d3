#include "run/trace_judge.hpp"

#include "logic/lasso_semantics.hpp"
#include "logic/soundness.hpp"
#include "logic/state_formula.hpp"

namespace pidmc {

using Kind = Property::Kind;

TraceJudge::TraceJudge(const ConcreteRun& run, const Property* property, std::optional<uint64_t> loopStart,
                       Relations relations)
    : run_(run),
      property_(property),
      loopStart_(loopStart),
      scheme_(run.net(), Reduction::Auto, relations),
      observer_(scheme_, Interrupt::never()),
      treatedFairly_(run.net().transitions.size()) {
  if (property != nullptr && property->kind == Kind::Ltl) {
    for (const Expr* atom : stateParts(property->formula)) truths_.try_emplace(atom);
  }
  noteState();
}

bool TraceJudge::holds(const Expr& expr) {
  return StateEvaluator(observer_).valueOf(expr, property_->variables) != 0;
}

void TraceJudge::noteStep() {
  if (loopStart_ && steps_ >= *loopStart_) treatedFairly_[run_.lastFiring().transition] = true;
  ++steps_;
  noteState();
}

void TraceJudge::noteState() {
  if (steps_ == loopStart_) {
    const KeyView key = observer_.encode(run_.state());
    loopKey_.assign(key.begin(), key.end());
    loopState_ = run_.state();
  }
  if (truths_.empty()) return;
  observer_.load(run_.state());
  for (auto& [atom, truths] : truths_) truths.push_back(holds(*atom));
  for (uint32_t transition = 0; loopStart_ && steps_ >= *loopStart_ && transition < treatedFairly_.size();
       ++transition) {
    if (run_.net().transitions[transition].fair && !observer_.moves(transition))
      treatedFairly_[transition] = true;
  }
}

std::string TraceJudge::loopFault() {
  if (*loopStart_ > steps_) return "its loop starts after its last step";
  for (uint32_t transition = 0; *loopStart_ == steps_ && transition < treatedFairly_.size(); ++transition) {
    if (observer_.moves(transition)) return "its loop has no steps, but its last state is no deadlock";
  }
  if (*loopStart_ == steps_) return {};
  if (run_.hasFailed()) return "its loop ends in a failed assertion";
  const KeyView key = observer_.encode(run_.state());
  return std::equal(key.begin(), key.end(), loopKey_.begin(), loopKey_.end())
             ? ""
             : "its loop does not close, not even up to a renaming of pids";
}

std::string TraceJudge::fault() {
  observer_.load(run_.state());
  if (property_ != nullptr && property_->kind == Kind::Bounded)
    return loopState_ && strictlyCovers(run_.state(), *loopState_)
               ? ""
               : "it has no loop that leaves more tokens than it found";
  if (std::string fault = loopStart_ ? loopFault() : ""; !fault.empty() || property_ == nullptr) return fault;
  const std::string name = "'" + property_->name + "'";
  if (property_->kind == Kind::Invariant && holds(property_->formula))
    return name + " holds in its last state";
  if (property_->kind == Kind::Reachable && !holds(property_->formula))
    return name + " does not hold in its last state";
  if (property_->kind != Kind::Ltl) return {};

  if (!loopStart_) return "it has no loop, which a counterexample to " + name + " needs";
  for (size_t transition = 0; transition < treatedFairly_.size(); ++transition) {
    const Transition& declared = run_.net().transitions[transition];
    if (declared.fair && !treatedFairly_[transition])
      return "its loop is not fair to '" + declared.name + "'";
  }
  const bool satisfied =
      holdsOnLasso(property_->formula, std::max(steps_, *loopStart_ + 1), *loopStart_,
                   [&](const Expr& atom, size_t position) -> bool { return truths_.at(&atom)[position]; });
  return satisfied ? name + " holds on it" : "";
}

void confirmSavedTraces(const Store& store, const Interrupt& interrupt) {
  for (size_t slot = 0; slot < store.net().properties.size(); ++slot) {
    const std::optional<SavedTrace>& trace = store.record.properties[slot].trace;
    if (!trace) continue;
    ConcreteRun run(store.net(), interrupt);
    TraceJudge judge(run, &store.net().properties[slot], trace->loopStart, store.record.format.relations);
    replaySavedTrace(store.directory, store.record, slot, run, [&] {
      interrupt.check();
      judge.noteStep();
    });
    if (const std::string fault = judge.fault(); !fault.empty())
      throw std::logic_error("a trace is wrong: " + fault);
  }
}

}  // namespace pidmc
