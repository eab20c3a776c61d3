#include "firing/tree_expander.hpp"

namespace pidmc {

TreeExpander::TreeExpander(const KeyScheme& scheme, const Interrupt& interrupt)
    : net_(scheme.net()),
      transitions_(static_cast<uint32_t>(scheme.net().transitions.size())),
      state_(scheme.net()),
      interpreter_(scheme.net(), interrupt),
      coder_(scheme.net(), scheme.reduction, scheme.relations, interrupt) {}

void TreeExpander::load(KeyView key) {
  coder_.decode(key, state_);
  interpreter_.setState(state_);
  decoded_ = true;
  hasTree_ = false;
}

void TreeExpander::load(const State& state) {
  state_ = state;
  interpreter_.setState(state_);
  decoded_ = hasTree_ = false;
}

uint64_t TreeExpander::expand(Edges edges, SuccessorSink& sink, uint64_t* firings) {
  uint64_t total = 0;
  for (uint32_t transition = 0; transition < transitions_; ++transition)
    total += expandGroup(transition, edges, sink, firings);
  return total;
}

uint64_t TreeExpander::forEachSuccessor(uint32_t transition, uint64_t* firings,
                                        FunctionRef<void(const Step&)> visit) {
  uint64_t total = 0;
  interpreter_.forEachBinding(transition, [&] {
    if (!skipsMirrorImages_ || !bindingIsMirrorImage()) {
      const Step& step = interpreter_.fire();
      if (!step.failedAssertion) visit(step);
    }
    ++firings[transition];
    ++total;
    return true;
  });
  return total;
}

uint64_t TreeExpander::expandGroup(uint32_t transition, Edges edges, SuccessorSink& sink, uint64_t* firings) {
  skipsMirrorImages_ = edges != Edges::Every && decoded_ && coder_.hasTwins();
  return forEachSuccessor(transition, firings, [&](const Step& step) {
    if (edges == Edges::None) return;
    if (!std::exchange(hasTree_, true)) coder_.load(state_);
    sink.add(coder_.keyAfter(step), transition);
  });
}

KeyView TreeExpander::encode(const State& state) {
  hasTree_ = false;
  return coder_.keyOf(state);
}

bool TreeExpander::bindingIsMirrorImage() {
  pids_.clear();
  for (const uint32_t variable : interpreter_.plan().pidVariables)
    pids_.push_back(interpreter_.binding()[variable]);
  return coder_.isMirrorImage(pids_);
}

bool TreeExpander::deadlocked() {
  for (uint32_t transition = 0; transition < transitions_; ++transition) {
    if (interpreter_.enabled(transition)) return false;
  }
  return true;
}

bool TreeExpander::failsAssertion() {
  for (uint32_t transition = 0; transition < transitions_; ++transition) {
    if (!interpreter_.forEachBinding(transition, [&] { return !interpreter_.failsAssertion(); })) return true;
  }
  return false;
}

bool TreeExpander::moves(uint32_t transition) {
  return !interpreter_.forEachBinding(transition, [&] { return interpreter_.failsAssertion(); });
}

void TreeExpander::noteStatementsRun(std::vector<uint8_t>& ran) const {
  for (size_t index = 0; index < ran.size(); ++index) ran[index] |= interpreter_.statementsRun()[index];
}

TokenCounts TreeExpander::tokenCounts() {
  TokenCounts counts;
  for (const Bag& bag : state_.places) {
    for (size_t row = 0; row < bag.size(); ++row) counts.add({bag.count(row), bag.count(row)});
  }
  return counts;
}

}  // namespace pidmc
