#include "model/garbage.hpp"

#include <algorithm>
#include <map>

namespace pidmc {
namespace {

class Marker {
 public:
  /// `forEachRoot` says which values the marking starts from.
  explicit Marker(const State& state, decltype(&State::forEachValue) forEachRoot = &State::forEachValue)
      : reached(state.pids.size()), pool_(*state.pool) {
    for (size_t pid = 1; pid < reached.size(); ++pid) reached[pid] = state.pids[pid].live;
    (state.*forEachRoot)([&](const Domain& type, Value value) { mark(type, value); });
    while (!due_.empty()) {
      const Entry entry = due_.back();
      due_.pop_back();
      mark(*entry.type, entry.value);
    }
  }

  bool sawGarbage() const { return !waiting_.empty(); }

  std::vector<bool> reached;

 private:
  struct Entry {
    const Domain* type;
    Value value;
  };

  void mark(const Domain& type, Value value) {
    if (!type.traits().hasPids || value == kNull) return;
    if (type.isPid()) {
      reached[static_cast<size_t>(value)] = true;
      const auto [begin, end] = waiting_.equal_range(value);
      for (auto entry = begin; entry != end; ++entry) due_.push_back(entry->second);
      waiting_.erase(begin, end);
    } else if (type.isMap()) {
      mark(type.element(), pool_.item(value, 0));
      for (size_t at = 1; at < pool_.size(value); at += 2) {
        const Value pid = pool_.item(value, at);
        const Entry entry{&type.element(), pool_.item(value, at + 1)};
        if (reached[static_cast<size_t>(pid)]) {
          due_.push_back(entry);
        } else {
          waiting_.emplace(pid, entry);
        }
      }
    } else {
      pool_.forEachPart(type, value, [&](const Domain& part, Value inner) { mark(part, inner); });
    }
  }

  const ValuePool& pool_;
  std::multimap<Value, Entry> waiting_;  ///< for their pid to be reached
  std::vector<Entry> due_;
};

}  // namespace

std::vector<bool> reachablePids(const State& state) { return Marker(state).reached; }

std::vector<Value> heapOf(const State& state) {
  const Marker marker(state, &State::forEachSharedValue);
  std::vector<Value> heap;
  for (size_t pid = 1; pid < state.pids.size(); ++pid) {
    if (marker.reached[pid] && !state.pids[pid].live) heap.push_back(static_cast<Value>(pid));
  }
  return heap;
}

void collectGarbage(State& state) {
  const Marker marker(state);
  if (!marker.sawGarbage()) return;
  const auto sweep = [&](const Domain& type, Value& cell) {
    if (!type.traits().hasMaps) return;
    cell = state.pool->renamed(*state.pool, type, cell, [&](const Domain& kind, Value name) {
      return kind.isPid() && !marker.reached[static_cast<size_t>(name)] ? kNull : name;
    });
  };
  const Net& net = *state.net;
  for (size_t index = 0; index < net.variables.size(); ++index)
    sweep(net.variables[index].domain, state.cells[index]);
  for (const PidNode& thread : state.pids)
    forEachKeptLocal(net, thread, [&](uint32_t /*local*/, const Domain& type, size_t cell) {
      sweep(type, state.cells[cell]);
    });
}

}  // namespace pidmc
