#pragma once

#include "run/summary.hpp"

namespace pidmc {

/// A line of a result. One without a label goes on with the one before.
struct Fact {
  std::string label, text;
};

/// All that a result says above its verdicts, in the terminal and in a report alike.
std::vector<Fact> factsOf(const Store& store, const Summary& summary, bool running);

/// "auto, keeping parent"
std::string reductionText(const Store& store);

}  // namespace pidmc
