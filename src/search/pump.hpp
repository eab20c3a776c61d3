#pragma once

#include "search/active_run.hpp"

// A *pump* is a run from a marking to one with the same tokens and more. In a monotone net it can be repeated
// for ever, and every unbounded one has a pump on each long enough path that repeats no marking (Karp and
// Miller, 1969). So each time the states have doubled, the search pauses to look along the path to the
// fullest marking so far. A bounded net pays at most two more searches for that, and only while its markings
// still grow.
namespace pidmc {

/// Whether, with the `states` just doubled, lookForPump() has a new path to look along.
bool isWorthAPumpSearch(const Net& net, const Findings& findings, uint64_t states);

/// Refutes the net's Bounded property, with a trace, if it finds a pump, and commits. Returns false if it was
/// interrupted. Collective.
bool lookForPump(ActiveRun& run);

}  // namespace pidmc
