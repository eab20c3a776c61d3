#pragma once

#include "firing/state_space.hpp"
#include "pid/naming.hpp"

namespace pidmc {

/// What a pid or a symmetric value is called in one state, the same in all equivalent ones: first come the
/// values of each symmetric type, then the live pids, then the other active ones.
using Name = uint16_t;
/// In place of the name of a pid that is no longer active.
constexpr Name kGone = 0xFFFF;

/// Where the names of each symmetric type start, and last those of pids.
std::vector<uint32_t> firstNames(const Net& net);

/// Finds the names of a state. One per thread.
class CanonicalNames {
 public:
  /// A pid, or a value of a symmetric type.
  struct Bearer {
    const Domain* type;
    Value value;
  };

  CanonicalNames(const StateSpace& space, const Interrupt& interrupt);

  /// Throws storage::OutOfMemory if the state has more names than Name can hold.
  void find(const State& state);

  uint32_t pids() const { return static_cast<uint32_t>(bearers_.size()) - first_.back(); }
  const std::vector<Bearer>& bearers() const { return bearers_; }  ///< by name
  Name nameOf(const Domain& type, Value value) const {
    const Value number = names_.of(type, value);
    return number == kNull
               ? kGone
               : static_cast<Name>((type.isPid() ? first_.back() : first_[type.enumeration]) + number);
  }

 private:
  const Net& net_;
  const Domain pid_ = Domain::pid();
  const std::vector<uint32_t> first_;
  Namer namer_;
  Names names_;
  std::vector<Bearer> bearers_;
};

}  // namespace pidmc
