#include "firing/interpreter.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "model/arcs.hpp"
#include "model/garbage.hpp"
#include "model/priorities.hpp"

namespace pidmc {

/// Puts the pids that a binding creates into the state while relations may be asked about them.
class Interpreter::NewPids {
 public:
  explicit NewPids(Interpreter& owner) : pids_(owner.state_->pids), size_(pids_.size()) {
    if (!owner.plan_->relatesNewPids) return;
    for (const Spawn& spawn : owner.plan_->transition->spawns) {
      const auto parent = static_cast<uint32_t>(owner.variables_[spawn.parent]);
      owner.state_->addChild(parent, false);
    }
  }
  NewPids(const NewPids&) = delete;
  ~NewPids() {
    for (; pids_.size() > size_; pids_.pop_back()) --pids_[pids_.back().parent].spawned;
  }

 private:
  std::vector<PidNode>& pids_;
  size_t size_;
};

Interpreter::Interpreter(const Net& net, const Interrupt& interrupt, Mode mode)
    : net_(net),
      interrupt_(interrupt),
      mode_(mode),
      prioritised_(mode == Mode::Exact && hasPriorities(net)),
      working_(net),
      successor_(net),
      ran_(net.statements.size()),
      paths_(working_, ran_, interrupt) {
  for (const Transition& transition : net.transitions) {
    plans_.emplace_back(transition, mode == Mode::Optimistic);
    variables_.resize(std::max({variables_.size(), transition.variables.size(), size_t{transition.scratch}}));
    token_.resize(std::max(token_.size(), plans_.back().widestToken));
  }
}

void Interpreter::setState(State& state) {
  state_ = &state;
  allowed_.clear();
  workingIsState_ = false;
}

inline Value Interpreter::value(const Expr& expr) { return evaluate(expr, variables_.data(), *this); }

inline void Interpreter::attempt() {
  if (++attempts > attemptLimit) throw Interrupted();
  interrupt_.check();
}

bool Interpreter::forEachBinding(uint32_t transition, Visit visit) {
  if (prioritised_ && allowed_.empty()) {
    enabledAlone_.clear();
    for (uint32_t other = 0; other < plans_.size(); ++other) {
      const bool isSpared =
          net_.transitions[other].isLastResort &&
          std::ranges::any_of(std::span(net_.transitions).first(other), [&](const Transition& earlier) {
            return !earlier.isLastResort &&
                   enabledAlone_[static_cast<size_t>(&earlier - net_.transitions.data())] != 0;
          });
      enabledAlone_.push_back(!isSpared && !enumerate(other, [] { return false; }));
    }
    applyPriorities(net_, enabledAlone_, allowed_);
  }
  return (prioritised_ && allowed_[transition] == 0) || enumerate(transition, visit);
}

bool Interpreter::enumerate(uint32_t transition, Visit visit) {
  plan_ = &plans_[transition];
  visit_ = &visit;
  step_.transition = transition;
  step_.binding = {variables_.data(), plan_->transition->variables.size()};
  onPath_ = nullptr;
  if (plan_->transition->isStep()) return enumerateThreads(*plan_->transition);
  auto next = static_cast<Value>(state_->pids.size());
  for (const Spawn& spawn : plan_->transition->spawns) variables_[spawn.child] = next++;
  return perform(0);
}

bool Interpreter::enumerateThreads(const Transition& step) {
  for (size_t pid = 1; pid < state_->pids.size(); ++pid) {
    variables_[0] = static_cast<Value>(pid);
    if (state_->pids[pid].point == step.point && !perform(plan_->actions.size())) return false;
  }
  return true;
}

bool Interpreter::perform(size_t index) {
  for (const size_t end = plan_->actions.size(); index < end; ++index) {
    const BindingPlan::Action& action = plan_->actions[index];
    switch (action.kind) {
      case BindingPlan::Action::Kind::Match: return match(index);
      case BindingPlan::Action::Kind::Guard:
        if (value(*action.guard) == 0) return true;
        break;
      case BindingPlan::Action::Kind::CheckThread:
        if (!isFreeThread(action.variable, index)) return true;
        break;
      case BindingPlan::Action::Kind::Require: {
        const Arc& arc = *action.arc;
        for (size_t column = 0; column < arc.arguments.size(); ++column)
          token_[column] = value(arc.arguments[column]);
        if (state_->places[arc.place].countOf(token_.data()) < arc.weight.value) return true;
        break;
      }
      case BindingPlan::Action::Kind::Choose:
      case BindingPlan::Action::Kind::PickThread: return choose(index);
    }
  }
  return !conditionsHold() || (plan_->transition->body.empty() ? (*visit_)() : runBody());
}

bool Interpreter::choose(size_t index) {
  const BindingPlan::Action& action = plan_->actions[index];
  const Variable& variable = plan_->transition->variables[action.variable];
  const Domain pids = Domain::range(1, static_cast<Value>(state_->pids.size()) - 1);
  const Domain& domain = action.kind == BindingPlan::Action::Kind::Choose ? variable.domain : pids;
  const Range range = variable.among ? rangeOf(*variable.among, variables_.data())
                                     : Range{&domain, 0, cardinality(domain).value()};
  for (uint64_t option = 0; option < range.size; ++option) {
    attempt();
    variables_[action.variable] = valueAt(range, option);
    if (!perform(index + 1)) return false;
  }
  return true;
}

/// The body runs on a copy, since the tokens of the state itself are being matched.
bool Interpreter::runBody() {
  const Transition& transition = *plan_->transition;
  if (!std::exchange(workingIsState_, false)) working_ = *state_;
  listInputs();
  inputTokens_ = step_.tokens.size();
  for (const auto& taken : step_.tokens) working_.places[taken.place].add(step_.values(taken), taken.count);
  for (const Spawn& spawn : transition.spawns)
    working_.addChild(static_cast<uint32_t>(variables_[spawn.parent]), true);
  runner_.self = transition.threads.empty() ? 0 : static_cast<uint32_t>(variables_[transition.threads[0]]);
  runner_.frame =
      transition.isStep() ? working_.pids[runner_.self].frame : static_cast<uint32_t>(working_.cells.size());
  for (const Local& local : transition.locals) working_.cells.push_back(working_.pool->start(local.domain));

  const bool goOn = paths_.run(transition, runner_, variables_.data(), [&](uint32_t last) {
    onPath_ = &transition.body[last];
    return (*visit_)();
  });
  working_.cells.resize(state_->cells.size());
  workingIsState_ = inputTokens_ == 0 && transition.spawns.empty();
  return goOn;
}

bool Interpreter::match(size_t index) {
  const BindingPlan::Action& action = plan_->actions[index];
  const Bag& bag = state_->places[action.arc->place];
  const std::vector<Variable>& declared = plan_->transition->variables;
  size_t begin = 0;
  if (action.knownPrefix != 0) {
    for (size_t column = 0; column < action.knownPrefix; ++column)
      token_[column] = value(*action.columns[column].argument);
    begin = bag.lowerBound(token_.data(), action.knownPrefix);
  }
  for (size_t row = begin; row < bag.size(); ++row) {
    attempt();
    const Value* values = bag.row(row);
    bool fits = true;
    for (size_t column = 0; fits && column < bag.arity(); ++column) {
      const auto [role, argument] = action.columns[column];
      if (role == BindingPlan::Column::Role::Bind) {
        const Variable& variable = declared[argument->index()];
        variables_[argument->index()] = values[column];
        fits = !variable.chosen || variable.domain.holds(values[column]);
      } else if (role != BindingPlan::Column::Role::Ignored) {
        fits = value(*argument) == values[column];
        if (!fits && column < action.knownPrefix) return true;
      }
    }
    if (!fits) continue;
    if (action.ignoresColumns ? repeatsEarlierRow(action, bag, begin, row)
                              : bag.count(row) < action.arc->weight.value) {
      continue;
    }
    if (!perform(index + 1)) return false;
  }
  return true;
}

/// Tokens that differ only in ignored columns give one binding between them.
bool Interpreter::repeatsEarlierRow(const BindingPlan::Action& action, const Bag& bag, size_t begin,
                                    size_t row) const {
  for (size_t earlier = row; earlier-- > begin;) {
    size_t column = 0;
    bool passedIgnored = false;
    for (; column < bag.arity(); ++column) {
      if (action.columns[column].role == BindingPlan::Column::Role::Ignored) {
        passedIgnored = true;
      } else if (bag.row(earlier)[column] != bag.row(row)[column]) {
        break;
      }
    }
    if (column == bag.arity()) return true;
    if (!passedIgnored) break;
  }
  return false;
}

bool Interpreter::isFreeThread(uint32_t variable, size_t index) const {
  const Value pid = variables_[variable];
  if (pid == kNull || !state_->pids[static_cast<size_t>(pid)].live) return false;
  if (plan_->transition->threads.size() == 1) return true;
  return std::none_of(
      plan_->actions.data(), plan_->actions.data() + index, [&](const BindingPlan::Action& earlier) {
        return earlier.kind == BindingPlan::Action::Kind::CheckThread && variables_[earlier.variable] == pid;
      });
}

/// An error in an arc counts only if the other arcs are satisfied, so the order of clauses does not matter.
bool Interpreter::conditionsHold() {
  step_.tokens.clear();
  step_.cells.clear();
  reads_.clear();
  inputsListed_ = !plan_->inputsTested;
  if (inputsListed_ || !plan_->transition->absents.empty()) {
    std::optional<ModelError> error;
    const auto holdsOrFails = [&](const auto& test) {
      try {
        return test();
      } catch (const ModelError& thrown) {
        if (!error) error = thrown;
        return true;
      }
    };
    if (inputsListed_) {
      for (const BindingPlan::Input& input : plan_->inputs) {
        holdsOrFails([&] {
          addTokens(*input.arc, input.taken ? step_.tokens : reads_);
          return true;
        });
      }
      if (!inputsPresent()) return false;
    }
    for (const Arc& arc : plan_->transition->absents) {
      if (mode_ == Mode::Exact && !holdsOrFails([&] { return isAbsent(arc); })) return false;
    }
    if (error) throw ModelError(*error);
  }
  if (plan_->lateGuards.empty()) return true;
  const NewPids newPids(*this);
  return std::all_of(plan_->lateGuards.begin(), plan_->lateGuards.end(),
                     [&](const Expr* guard) { return value(*guard) != 0; });
}

void Interpreter::addTokens(const Arc& arc, std::vector<Step::TokenChange>& tokens) {
  forEachInstance(*plan_->transition, arc, variables_.data(), *this, [&](Value weight) {
    if (weight == 0) return true;
    attempt();
    const auto offset = static_cast<uint32_t>(step_.cells.size());
    for (const Expr& argument : arc.arguments) step_.cells.push_back(value(argument));
    tokens.push_back({arc.place, offset, -weight});
    return true;
  });
}

bool Interpreter::inputsPresent() const {
  for (const auto* list : {&step_.tokens, &reads_}) {
    for (const Step::TokenChange& token : *list) {
      const Bag& bag = state_->places[token.place];
      const Value* values = step_.values(token);
      Value left = bag.countOf(values);
      if (left + token.count < 0) return false;
      interrupt_.check();
      for (const auto* others : {&step_.tokens, &reads_}) {
        for (const Step::TokenChange& other : *others) {
          if (other.place != token.place || !std::equal(values, values + bag.arity(), step_.values(other)))
            continue;
          left += other.count;
          if (left < 0) return false;
        }
      }
    }
  }
  return true;
}

bool Interpreter::isAbsent(const Arc& arc) {
  const Bag& bag = state_->places[arc.place];
  const std::vector<Expr>& arguments = arc.arguments;
  return forEachInstance(*plan_->transition, arc, variables_.data(), *this, [&](Value weight) {
    attempt();
    size_t prefix = 0;
    for (size_t column = 0; column < arguments.size(); ++column) {
      if (arguments[column].op == Op::Wildcard) continue;
      token_[column] = value(arguments[column]);
      if (prefix == column) ++prefix;
    }
    Value matching = 0;
    for (size_t row = bag.lowerBound(token_.data(), prefix); row < bag.size(); ++row) {
      size_t column = 0;
      while (column < arguments.size() &&
             (arguments[column].op == Op::Wildcard || bag.row(row)[column] == token_[column])) {
        ++column;
      }
      if (column < prefix) break;
      if (column == arguments.size()) matching = saturatingAdd(matching, bag.count(row));
    }
    return matching < weight;
  });
}

void Interpreter::listInputs() {
  if (!inputsListed_) {
    for (const BindingPlan::Input& input : plan_->inputs)
      addTokens(*input.arc, input.taken ? step_.tokens : reads_);
  }
  if (mode_ == Mode::Exact && !plan_->transition->resets.empty()) addResets();
}

template <class World>
void Interpreter::listOutputs(World& world) {
  const Transition& transition = *plan_->transition;
  Value given = 0;
  for (const Arc& arc : transition.gives) {
    forEachInstance(transition, arc, variables_.data(), world, [&](Value weight) {
      if (weight == 0) return true;
      attempt();
      step_.tokens.push_back({arc.place, static_cast<uint32_t>(step_.cells.size()), weight});
      for (size_t column = 0; column < arc.arguments.size(); ++column) {
        step_.cells.push_back(givenValue(net_, arc, column, variables_.data(), world));
      }
      given = saturatingAdd(given, weight);
      return true;
    });
  }
  if (mode_ != Mode::Exact) return;
  for (const Arc& arc : transition.gives) {
    const Bag& bag = (onPath_ != nullptr ? working_ : *state_).places[arc.place];
    if (saturatingAdd(bag.ceiling(), given) == std::numeric_limits<Value>::max()) checkGrowth();
  }
}

const Step& Interpreter::fire() {
  const Transition& transition = *plan_->transition;
  step_.spawners.clear();
  step_.exits.clear();
  step_.after = nullptr;
  step_.failedAssertion = failsAssertion() ? std::optional(onPath_->at) : std::nullopt;
  if (step_.failedAssertion) return step_;
  for (const Spawn& spawn : transition.spawns)
    step_.spawners.push_back(static_cast<uint32_t>(variables_[spawn.parent]));
  for (const uint32_t thread : transition.exits)
    step_.exits.push_back(static_cast<uint32_t>(variables_[thread]));
  if (net_.isProgram) {
    makeSuccessor();
  } else {
    listInputs();
    const NewPids newPids(*this);
    listOutputs(*this);
  }
  return step_;
}

void Interpreter::makeSuccessor() {
  size_t applied = 0;
  if (onPath_ == nullptr) {
    successor_ = *state_;
    for (const uint32_t parent : step_.spawners) successor_.addChild(parent, true);
    listInputs();
    const NewPids newPids(*this);
    listOutputs(*this);
  } else {
    successor_ = working_;
    step_.tokens.resize(inputTokens_);
    const Step& moved = paths_.tokensMoved();
    for (const auto& change : moved.tokens)
      step_.tokens.push_back(
          {change.place, static_cast<uint32_t>(step_.cells.size()) + change.offset, change.count});
    step_.cells.insert(step_.cells.end(), moved.cells.begin(), moved.cells.end());
    applied = step_.tokens.size();
    Actor actor(successor_, runner_.self, runner_.frame);
    listOutputs(actor);
    if (plan_->transition->isStep()) {
      successor_.pids[runner_.self].point = onPath_->index;
      if (onPath_->index == kNoIndex) step_.exits.push_back(runner_.self);
    }
  }
  for (const auto& change : std::span(step_.tokens).subspan(applied))
    successor_.places[change.place].add(step_.values(change), change.count);
  for (const uint32_t thread : step_.exits) successor_.endThread(thread);
  collectGarbage(successor_);
  step_.after = &successor_;
}

void Interpreter::addResets() {
  const std::vector<uint32_t>& resets = plan_->transition->resets;
  for (const uint32_t place : resets) {
    std::erase_if(step_.tokens, [&](const Step::TokenChange& change) { return change.place == place; });
    const Bag& bag = state_->places[place];
    for (size_t row = 0; row < bag.size(); ++row) {
      step_.tokens.push_back({place, static_cast<uint32_t>(step_.cells.size()), -bag.count(row)});
      step_.cells.insert(step_.cells.end(), bag.row(row), bag.row(row) + bag.arity());
    }
  }
}

void Interpreter::checkGrowth() const {
  std::vector<Bag> places = state_->places;
  for (const Step::TokenChange& change : step_.tokens) {
    Bag& bag = places[change.place];
    arithmetic::add(bag.countOf(step_.values(change)), change.count, plan_->transition->at);
    bag.add(step_.values(change), change.count);
  }
}

}  // namespace pidmc
