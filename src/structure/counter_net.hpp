#pragma once

#include <ranges>
#include <span>

#include "structure/condition.hpp"

namespace pidmc {

/// A model as counters: its unfolding, or a *skeleton*, which has forgotten pids and some data. Every run of
/// the model is a run of it, so what it cannot reach, the model cannot either.
///
/// The values in a skeleton's slots may be vague (see vague_values.hpp). After the model's places it has some
/// of its own: one counts the threads, one the threads at each control point, and one for each shared
/// variable holds its value.
struct CounterNet {
  /// Nothing if there is none within the limits, or if its numbers pass kMostTokens.
  static std::optional<CounterNet> unfolding(const Net& net, const UnfoldLimits& limits);

  static uint32_t threadsPlace(const Net& net) { return static_cast<uint32_t>(net.places.size()); }
  static uint32_t pointsPlace(const Net& net) { return threadsPlace(net) + 1; }
  static uint32_t variablePlace(const Net& net, size_t variable) {
    return pointsPlace(net) + 1 + static_cast<uint32_t>(variable);
  }

  std::ranges::iota_view<uint32_t, uint32_t> slotsOf(uint32_t place) const;
  std::span<const FlatNet::Transition> instancesOf(uint32_t transition) const;
  bool hasSmallNumbers() const;

  /// In the model's words, such as `count(lock) + count(Client@critical) == 1`.
  std::string text(const Inequality& inequality) const;

  const Net* net;
  FlatNet flat;
  bool isExact = false;         ///< it has the model's states and edges, and no others
  std::vector<Sum> assertions;  ///< what each way that may fail one needs
};

/// The number of its arcs, slots and transitions, which is what most work on it costs.
size_t sizeOf(const FlatNet& net);

}  // namespace pidmc
