#pragma once

#include "model/evaluate.hpp"
#include "model/net.hpp"

namespace pidmc {

/// Calls `visit(weight)` for each value of the arc's loop variables for which its condition holds, with
/// those values in `variables`. Stops, and returns false, when `visit` does.
template <class World, class Visit>
bool forEachInstance(const Transition& transition, const Arc& arc, Value* variables, World& world,
                     const Visit& visit) {
  for (const uint32_t loop : arc.loops) {
    const Domain& domain = transition.variables[loop].domain;
    if (domain.low > domain.high) return true;
    variables[loop] = domain.low;
  }
  for (;;) {
    if (evaluate(arc.condition, variables, world) != 0) {
      const Value weight = evaluate(arc.weight, variables, world);
      if (weight < 0) throw ModelError(arc.weight.at, "negative weight " + std::to_string(weight));
      if (!visit(weight)) return false;
    }
    size_t level = arc.loops.size();
    for (; level > 0; --level) {
      const uint32_t loop = arc.loops[level - 1];
      const Domain& domain = transition.variables[loop].domain;
      if (variables[loop] < domain.high) {
        ++variables[loop];
        break;
      }
      variables[loop] = domain.low;
    }
    if (level == 0) return true;
  }
}

/// The value of column `column` of a token that `arc` gives; throws ModelError outside the place's domain.
template <class World>
Value givenValue(const Net& net, const Arc& arc, size_t column, Value* variables, World& world) {
  const Value value = evaluate(arc.arguments[column], variables, world);
  const Place& place = net.places[arc.place];
  const Domain& domain = place.columns[column];
  if (!domain.holds(value)) {
    throw ModelError(arc.arguments[column].at,
                     std::to_string(value) + " is outside the domain " + std::to_string(domain.low) + ".." +
                         std::to_string(domain.high) + " of place '" + place.name + "'");
  }
  return value;
}

}  // namespace pidmc
