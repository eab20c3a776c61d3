#include "temporal/canonical_names.hpp"

#include "model/garbage.hpp"
#include "storage/error.hpp"

namespace pidmc {

std::vector<uint32_t> firstNames(const Net& net) {
  std::vector<uint32_t> first{0};
  for (const Domain& type : net.symmetric)
    first.push_back(first.back() + static_cast<uint32_t>(type.high) + 1);
  return first;
}

CanonicalNames::CanonicalNames(const StateSpace& space, const Interrupt& interrupt)
    : net_(space.net()),
      first_(firstNames(net_)),
      namer_(space.format().relations, interrupt, !keepsHierarchicalOrder(space.format().reduction)) {
  for (const Domain& type : net_.symmetric) names_.symmetric.emplace_back(type.high + 1);
}

void CanonicalNames::find(const State& state) {
  const std::vector<bool> active = reachablePids(state);
  names_.pids.assign(active.size(), kNull);
  size_t count = first_.back();
  for (size_t pid = 1; pid < active.size(); ++pid) {
    if (active[pid]) names_.pids[pid] = static_cast<Value>(count++);
  }
  if (count >= kGone) throw storage::OutOfMemory("following the threads of one state");
  namer_.name(state, names_);
  bearers_.resize(count);
  for (const Domain& type : net_.symmetric) {
    for (Value value = 0; value <= type.high; ++value) bearers_[nameOf(type, value)] = {&type, value};
  }
  for (Value pid = 1; pid < std::ssize(active); ++pid) {
    if (active[static_cast<size_t>(pid)]) bearers_[nameOf(pid_, pid)] = {&pid_, pid};
  }
}

}  // namespace pidmc
