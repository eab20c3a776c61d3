#pragma once

#include <numeric>

#include "model/state.hpp"

namespace pidmc {

/// A *name* is what a pid or a symmetric value is called in a stored state. First come the values of each
/// symmetric type, and then the pids.
using Name = uint16_t;

/// In place of the name of a pid that is no longer active.
constexpr Name kGone = 0xFFFF;

/// Where the names of each symmetric type start, and last those of pids.
inline std::vector<uint32_t> firstNames(const Net& net) {
  std::vector<uint32_t> first{0};
  for (const Domain& type : net.symmetric)
    first.push_back(first.back() + static_cast<uint32_t>(type.high) + 1);
  return first;
}

/// Of the pid or the symmetric value with that number. `first` is from firstNames().
inline Name nameWithNumber(const std::vector<uint32_t>& first, const Domain& type, Value number) {
  return static_cast<Name>((type.isPid() ? first.back() : first[type.enumeration]) + number);
}

/// A pid, or a value of a symmetric type.
struct Bearer {
  const Domain* type;
  Value value;
};

/// New *numbers* for the active pids of a concrete state, from 0, and for the values of each symmetric type.
struct Names {
  /// Leaves the symmetric values as they are, and gives no pid a number.
  void reset(const State& state) {
    pids.assign(state.pids.size(), kNull);
    pidCount = 0;
    symmetric.resize(state.net->symmetric.size());
    for (const Domain& type : state.net->symmetric) {
      symmetric[type.enumeration].resize(static_cast<size_t>(type.high) + 1);
      std::iota(symmetric[type.enumeration].begin(), symmetric[type.enumeration].end(), 0);
    }
  }

  /// The pids that a step adds to the state come after all others.
  Value of(const Domain& type, Value value) const {
    if (type.isPid() && value >= std::ssize(pids)) return pidCount + value - std::ssize(pids);
    return (type.isPid() ? pids : symmetric[type.enumeration])[static_cast<size_t>(value)];
  }

  /// The reverse of of(), for a scalar of any type.
  Value valueWith(const Domain& type, Value number) const {
    if (!type.hasNames()) return number;
    const std::vector<Value>& numbers = type.isPid() ? pids : symmetric[type.enumeration];
    return std::ranges::find(numbers, number) - numbers.begin();
  }

  /// By name. A number that no pid has gets the pid 0.
  std::vector<Bearer> bearers(const Net& net) const {
    static const Domain kPid = Domain::pid();
    const std::vector<uint32_t> first = firstNames(net);
    std::vector<Bearer> all(first.back() + static_cast<size_t>(pidCount), {&kPid, 0});
    for (const Domain& type : net.symmetric) {
      for (Value value = 0; value <= type.high; ++value)
        all[first[type.enumeration] + of(type, value)] = {&type, value};
    }
    for (Value pid = 1; pid < std::ssize(pids); ++pid) {
      if (of(kPid, pid) != kNull) all[first.back() + of(kPid, pid)].value = pid;
    }
    return all;
  }

  std::vector<Value> pids;  ///< kNull for an inactive one
  std::vector<std::vector<Value>> symmetric;
  Value pidCount = 0;
};

}  // namespace pidmc
