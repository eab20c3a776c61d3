#pragma once

#include <bitset>

#include "formats/input/limits.hpp"
#include "formats/promela/control.hpp"

namespace pidmc::promela {

/// Which of its locals a process may still read before it writes them, at each of its points.
class Liveness {
 public:
  using Set = std::bitset<input::kMaxLocals>;

  /// Only a write to the whole of one ends its life, and those in `always` never die. Throws LayoutMisfit.
  Liveness(const Proctype& proctype, const Control& control, const Set& always, KeptLayout& layout);

  const Set& at(uint32_t point) const { return live_.at(point); }
  /// Those that may not be blank after an option of `point`, and are dead there.
  Set dyingIn(uint32_t point, uint32_t option) const;
  std::optional<size_t> bitOf(uint32_t declaration) const;

 private:
  void keepIn(KeptLayout& layout, const std::string& name);
  void noteReads(const Term& term, bool isTarget, Set& reads) const;

  const std::vector<uint32_t>* variables_;
  const Control* control_;
  std::map<uint32_t, Set> live_;
};

}  // namespace pidmc::promela
