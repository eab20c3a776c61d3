#pragma once

#include "output/state_text.hpp"

namespace pidmc {

/// A state's pid-tree as the paper draws it, one line a node: the fragment on the edge into it, and its
/// tokens. The expanded form has a node for each inactive ancestor; the stripped form has none.
std::vector<std::string> drawTree(const StateText& text, const State& state, bool expanded);

}  // namespace pidmc
