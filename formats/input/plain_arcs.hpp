#pragma once

#include <optional>
#include <vector>

#include "formats/input/reporter.hpp"

namespace pidmc::input {

enum class ArcKind : uint8_t {
  Take,
  Give,
  Test,     ///< needs the tokens, which may be the very ones that are taken
  Inhibit,  ///< needs fewer tokens, of all colours together
  Reset,
};

struct PlainArc {
  ArcKind kind = ArcKind::Take;
  uint32_t transition = 0;
  uint32_t place = 0;
  Value weight = 1;
  size_t offset = 0;
  std::optional<Value> colour;  ///< for a place with one column
};

/// Collects arcs with constant weights, in any order and with repeats, and merges them.
class PlainArcs {
 public:
  void add(const PlainArc& arc) { arcs_.push_back(arc); }
  /// Keeps transitions from filling `place` beyond `capacity`, once their own tokens are taken.
  void limit(uint32_t place, Value capacity);
  bool isLimited(uint32_t place) const { return place < capacities_.size() && capacities_[place]; }

  void apply(Net& net, const Reporter& reporter);

 private:
  std::vector<PlainArc> arcs_;
  std::vector<std::optional<Value>> capacities_;
};

/// Adds `count` tokens to the initial marking.
void mark(Net& net, uint32_t place, Value count, Position at, std::optional<Value> colour = {});

/// `left + right`; refuses an overflow.
Value addCounts(Value left, Value right, const Reporter& reporter, size_t offset);

}  // namespace pidmc::input
