#include "firing/tree_expander.hpp"

namespace pidmc {

TreeExpander::TreeExpander(const KeyScheme& scheme, const Interrupt& interrupt)
    : net_(scheme.net()),
      transitions_(static_cast<uint32_t>(scheme.net().transitions.size())),
      state_(scheme.net()),
      interpreter_(scheme.net(), interrupt),
      decoder_(scheme),
      encoder_(scheme, interrupt) {}

void TreeExpander::load(KeyView key) {
  decoder_.decode(key, state_);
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

uint64_t TreeExpander::expandGroup(uint32_t transition, Edges edges, SuccessorSink& sink, uint64_t* firings) {
  const bool skipMirrorImages = edges != Edges::Every && decoded_ && decoder_.hasTwins();
  uint64_t total = 0;
  interpreter_.forEachBinding(transition, [&] {
    if (!skipMirrorImages || !bindingIsMirrorImage()) {
      const Step& step = interpreter_.fire();
      if (edges != Edges::None) {
        if (!std::exchange(hasTree_, true)) encoder_.load(state_);
        sink.add(encoder_.keyAfter(step), transition);
      }
    }
    ++firings[transition];
    ++total;
    return true;
  });
  return total;
}

KeyView TreeExpander::encode(const State& state) {
  hasTree_ = false;
  return encoder_.keyOf(state);
}

bool TreeExpander::bindingIsMirrorImage() {
  pids_.clear();
  for (const uint32_t variable : interpreter_.plan().pidVariables)
    pids_.push_back(interpreter_.binding()[variable]);
  return decoder_.isMirrorImage(pids_);
}

bool TreeExpander::deadlocked() {
  for (uint32_t transition = 0; transition < transitions_; ++transition) {
    if (interpreter_.enabled(transition)) return false;
  }
  return true;
}

TokenCounts TreeExpander::tokenCounts() {
  TokenCounts counts;
  for (const Bag& bag : state_.places) {
    for (size_t row = 0; row < bag.size(); ++row) counts.add({bag.count(row), bag.count(row)});
  }
  return counts;
}

}  // namespace pidmc
