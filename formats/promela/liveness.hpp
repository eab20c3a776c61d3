#pragma once

#include <bitset>

#include "formats/input/limits.hpp"
#include "formats/promela/control.hpp"

namespace pidmc::promela {

/// Which of some variables a process may still read before it writes them, at each of its points.
class Liveness {
 public:
  using Set = std::bitset<input::kMaxLocals>;

  /// Of its locals. Only a write to the whole of one ends its life, and those in `always` never die.
  static Liveness ofLocals(const Proctype& proctype, const Control& control, const Set& always);
  /// Of `hidden` variables, within one step. Any write counts, and no read that only prints or feeds the
  /// variable itself.
  static Liveness withinSteps(const std::vector<uint32_t>& hidden, const Control& control);

  const Set& at(uint32_t point) const { return live_.at(point); }
  /// Those that may not be blank after an option of `point`, and are dead there.
  Set dyingIn(uint32_t point, uint32_t option) const;
  std::optional<size_t> bitOf(uint32_t declaration) const;

 private:
  Liveness(const std::vector<uint32_t>& variables, const Control& control, const Set& always,
           bool isForHidden);
  void noteReads(const Term& term, bool isTarget, Set& reads) const;

  const std::vector<uint32_t>* variables_;
  const Control* control_;
  std::map<uint32_t, Set> live_;
};

}  // namespace pidmc::promela
