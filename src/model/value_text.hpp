#pragma once

#include "model/state.hpp"

namespace pidmc {

/// A value of `state` for people: `1.2`, `{a, b}`, `Msg { to: RM.1 }`, a queue as `[a, b]`, an array as
/// `[0: a, 1: b]`. A `[pid]` array lists the entries that differ from the rest, which `_` stands for.
std::string valueText(const State& state, const Domain& type, Value value);

/// Visits the index, as text, and the value of each entry that valueText() lists.
void forEachListedEntry(const State& state, const Domain& type, Value array,
                        FunctionRef<void(const std::string&, Value)> visit);

}  // namespace pidmc
