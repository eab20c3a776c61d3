#include "firing/tree_engine.hpp"

namespace pidmc {

TreeEngine::TreeEngine(const KeyScheme& scheme, const Interrupt& interrupt)
    : net_(scheme.net()),
      state_(net_),
      scratch_(net_),
      interpreter_(net_, interrupt),
      coder_(net_, scheme.reduction, scheme.relations, interrupt),
      namer_(scheme.relations, interrupt, !keepsHierarchicalOrder(scheme.reduction)) {}

void TreeEngine::load(KeyView key) {
  coder_.decode(key, state_);
  interpreter_.setState(state_);
  decoded_ = true;
  hasTree_ = hasNames_ = false;
}

void TreeEngine::load(const State& state, const Names* names) {
  state_ = state;
  interpreter_.setState(state_);
  decoded_ = hasTree_ = false;
  hasNames_ = names != nullptr;
  if (hasNames_) names_ = *names;
}

KeyView TreeEngine::encode(const State& state, Names* names) {
  hasTree_ = false;
  if (names != nullptr) namer_.nameAll(state, *names);
  return coder_.keyOf(state);
}

void TreeEngine::addTo(Diagnostics& diagnostics) const {
  diagnostics.sawOrphan = diagnostics.sawOrphan || coder_.sawOrphan();
  for (size_t index = 0; index < diagnostics.ran.size(); ++index)
    diagnostics.ran[index] |= interpreter_.statementsRun()[index];
}

const Names& TreeEngine::names() {
  if (!hasNames_) namer_.nameAll(state_, names_);
  hasNames_ = true;
  return names_;
}

std::span<const Queries::Pid> TreeEngine::pids() {
  pids_.assign(static_cast<size_t>(names().pidCount), {});
  for (size_t pid = 1; pid < state_.pids.size(); ++pid) {
    if (names_.pids[pid] != kNull)
      pids_[static_cast<size_t>(names_.pids[pid])] = {state_.pids[pid].live, state_.pids[pid].point};
  }
  return pids_;
}

TokenCounts TreeEngine::tokenCounts() {
  TokenCounts counts;
  for (const Bag& bag : state_.places) {
    for (size_t row = 0; row < bag.size(); ++row) counts.add({bag.count(row), bag.count(row)});
  }
  return counts;
}

bool TreeEngine::forEachBinding(Selection selection, FunctionRef<bool(uint32_t)> visit) {
  const bool isOne = selection.group != kNoIndex;
  const size_t end = isOne ? selection.group + 1 : net_.transitions.size();
  for (uint32_t index = isOne ? selection.group : 0; index < end; ++index) {
    const Transition& transition = net_.transitions[index];
    if (selection.thread && !isOne && !transition.isStep()) continue;
    const auto isSelected = [&] {
      const Domain& type = transition.variables.at(0).domain;
      const Value first = interpreter_.binding()[0];
      return (type.hasNames() && first != kNull ? names().of(type, first) : first) == selection.thread;
    };
    if (!interpreter_.forEachBinding(index,
                                     [&] { return (selection.thread && !isSelected()) || visit(index); }))
      return false;
  }
  return true;
}

/// Counts the edges, and visits the steps of those that have a successor.
uint64_t TreeEngine::forEachStep(Selection selection, uint64_t* firings, bool skipsMirrorImages,
                                 FunctionRef<void(const Step&)> visit) {
  uint64_t total = 0;
  forEachBinding(selection, [&](uint32_t transition) {
    if (!skipsMirrorImages || !bindingIsMirrorImage()) {
      const Step& step = interpreter_.fire();
      if (!step.failedAssertion) visit(step);
    }
    ++firings[transition];
    ++total;
    return true;
  });
  return total;
}

uint64_t TreeEngine::expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings) {
  const bool skipsMirrorImages =
      edges != Edges::Every && !selection.thread && decoded_ && coder_.hasReplicas();
  return forEachStep(selection, firings, skipsMirrorImages, [&](const Step& step) {
    if (edges == Edges::None) return;
    if (!std::exchange(hasTree_, true)) coder_.load(state_);
    sink.add(coder_.keyAfter(step), step.transition);
  });
}

uint64_t TreeEngine::expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings,
                            Engine& keys) {
  return forEachStep(selection, firings, false, [&](const Step& step) {
    if (edges != Edges::None)
      sink.add(keys.encode(successorOf(state_, step, scratch_), nullptr), step.transition);
  });
}

bool TreeEngine::bindingIsMirrorImage() {
  bound_.clear();
  for (const uint32_t variable : interpreter_.plan().pidVariables)
    bound_.push_back(interpreter_.binding()[variable]);
  return coder_.isMirrorImage(bound_);
}

void TreeEngine::label(uint32_t transition, std::vector<Edge::Detail>& details, ValuePool& pool) {
  using Role = Edge::Detail::Role;
  details.clear();
  const auto add = [&](Role role, uint32_t index, const Domain& type, Value value) {
    const auto number = [&](const Domain& kind, Value name) { return names_.of(kind, name); };
    details.push_back({role, index, &type, pool.renamed(*state_.pool, type, value, number)});
  };
  const std::vector<Variable>& variables = net_.transitions[transition].variables;
  for (uint32_t index = 0; index < variables.size(); ++index) {
    if (!variables[index].loop)
      add(Role::Variable, index, variables[index].domain, interpreter_.binding()[index]);
  }
  for (const Choice& choice : interpreter_.choices()) add(Role::Choice, 0, *choice.type, choice.value);
  for (const auto& [instruction, values, leftOut] : interpreter_.notes()) {
    if (instruction->kind == Instruction::Kind::Credit)
      add(Role::Credit, instruction->index, creditedType(net_, instruction->index), values[0].value());
  }
}

void TreeEngine::forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit, Engine& keys) {
  interpreter_.keepNotes();
  const std::vector<Bearer> bearers = names().bearers(net_);
  const std::vector<uint32_t> first = firstNames(net_);
  std::vector<Edge::Detail> details;
  std::vector<Name> renaming;
  ValuePool pool;
  Names after;
  forEachBinding(selection, [&](uint32_t transition) {
    label(transition, details, pool);
    Edge edge{transition, interpreter_.failsAssertion(), details, &pool};
    const Step& step = interpreter_.fire();
    if (wantsKey(edge) && !edge.failsAssertion) {
      edge.key = keys.encode(successorOf(state_, step, scratch_), &after);
      renaming.clear();
      for (const auto& [type, value] : bearers) {
        const Value number = after.of(*type, value);
        renaming.push_back(number == kNull ? kGone : nameWithNumber(first, *type, number));
      }
      edge.renaming = renaming;
    }
    visit(edge);
    return true;
  });
}

}  // namespace pidmc
