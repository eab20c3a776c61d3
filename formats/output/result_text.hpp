#pragma once

#include <ostream>

#include "output/verdict_lines.hpp"

namespace pidmc {

/// One line of a table of facts.
void printFact(std::ostream& out, std::string_view label, std::string_view value);

/// The figures, the verdicts that `lines` has not given out, and with `traces` every trace in full.
void printResult(std::ostream& out, const Store& store, bool traces, bool running = false,
                 VerdictLines lines = {});

}  // namespace pidmc
