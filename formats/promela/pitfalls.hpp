#pragma once

#include "formats/promela/analysis.hpp"
#include "formats/promela/tokens.hpp"
#include "formats/read.hpp"

// Warnings of what a model says, but may not mean; and of what pan does otherwise than any manual says.
namespace pidmc::promela {

/// Once the net's sources are the model and its includes. Also notes the corrections that concern macros.
void warnOfText(Net& net, const Defines& defines, const std::vector<Token>& tokens);

void warnOfProgram(Net& net, const Analysis& analysis, bool asksForProgress);

}  // namespace pidmc::promela
