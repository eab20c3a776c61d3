#include "formats/input/plain_arcs.hpp"

#include <algorithm>
#include <span>
#include <tuple>

namespace pidmc::input {
namespace {

using Arcs = std::span<const PlainArc>;

Arc makeArc(uint32_t place, Value weight, Position at, std::optional<Value> colour = {}) {
  Arc arc{place, {}, Expr::constant(weight, at)};
  if (colour) arc.arguments.push_back(Expr::constant(*colour, at));
  arc.at = at;
  return arc;
}

/// Removes and returns the leading arcs that are `alike` to the first.
template <class Alike>
Arcs takeGroup(Arcs& arcs, const Alike& alike) {
  size_t size = 1;
  while (size < arcs.size() && alike(arcs[0], arcs[size])) ++size;
  const Arcs group = arcs.first(size);
  arcs = arcs.subspan(size);
  return group;
}

struct Totals {
  Value taken = 0;
  Value given = 0;
  Value tested = 0;
  std::optional<Value> below;
  bool reset = false;
};

Totals totalsOf(Arcs arcs, const Reporter& reporter) {
  Totals totals;
  for (const PlainArc& arc : arcs) {
    switch (arc.kind) {
      case ArcKind::Take: totals.taken = addCounts(totals.taken, arc.weight, reporter, arc.offset); break;
      case ArcKind::Give: totals.given = addCounts(totals.given, arc.weight, reporter, arc.offset); break;
      case ArcKind::Test: totals.tested = std::max(totals.tested, arc.weight); break;
      case ArcKind::Inhibit: totals.below = std::min(totals.below.value_or(arc.weight), arc.weight); break;
      case ArcKind::Reset: totals.reset = true; break;
    }
  }
  return totals;
}

/// `arcs` are all those between one transition and one place.
void connect(Transition& transition, Arcs arcs, std::optional<Value> capacity, const Reporter& reporter) {
  const uint32_t place = arcs[0].place;
  const Position at = reporter.at(arcs[0].offset);
  Totals all = totalsOf(arcs, reporter);
  if (capacity && (all.reset ? all.given > *capacity : all.given > all.taken)) {
    const Value room = all.reset ? 0 : std::max<Value>(0, *capacity - (all.given - all.taken) + 1);
    all.below = std::min(all.below.value_or(room), room);
  }
  if (all.below) transition.absents.push_back(makeArc(place, *all.below, at));
  if (all.reset) transition.resets.push_back(place);
  while (!arcs.empty()) {
    const std::optional<Value> colour = arcs[0].colour;
    const auto alike = [](const PlainArc& left, const PlainArc& right) {
      return left.colour == right.colour;
    };
    const Totals one = totalsOf(takeGroup(arcs, alike), reporter);
    if (one.taken > 0) transition.takes.push_back(makeArc(place, one.taken, at, colour));
    if (one.tested > one.taken)
      transition.reads.push_back(makeArc(place, one.tested - one.taken, at, colour));
    if (one.given > 0) transition.gives.push_back(makeArc(place, one.given, at, colour));
  }
}

}  // namespace

void PlainArcs::limit(uint32_t place, Value capacity) {
  if (capacities_.size() <= place) capacities_.resize(place + 1);
  capacities_[place] = capacity;
}

void PlainArcs::apply(Net& net, const Reporter& reporter) {
  capacities_.resize(net.places.size());
  std::sort(arcs_.begin(), arcs_.end(), [](const PlainArc& left, const PlainArc& right) {
    return std::tie(left.transition, left.place, left.colour, left.offset) <
           std::tie(right.transition, right.place, right.colour, right.offset);
  });
  for (Arcs rest = arcs_; !rest.empty();) {
    const Arcs group = takeGroup(rest, [](const PlainArc& left, const PlainArc& right) {
      return left.transition == right.transition && left.place == right.place;
    });
    connect(net.transitions[group[0].transition], group, capacities_[group[0].place], reporter);
  }
}

void mark(Net& net, uint32_t place, Value count, Position at, std::optional<Value> colour) {
  if (count > 0) net.init.gives.push_back(makeArc(place, count, at, colour));
}

Value addCounts(Value left, Value right, const Reporter& reporter, size_t offset) {
  if (__builtin_add_overflow(left, right, &left)) {
    reporter.fail(offset, "these tokens add up to more than 64 bits can count; use smaller numbers");
  }
  return left;
}

}  // namespace pidmc::input
