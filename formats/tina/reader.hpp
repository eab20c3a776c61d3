#pragma once

#include "formats/input/reporter.hpp"

namespace pidmc::tina {

/// The words that start a declaration.
constexpr std::string_view kKeywords = "net tr pl pr lb nt";

/// Fills `net` from a `.net` file of the TINA toolbox.
void read(Net& net, input::Reporter& reporter);

/// Whether a text, past its comments, starts as an `.ndr` file of TINA's editor does.
bool startsDrawing(std::string_view text);
void readDrawing(Net& net, input::Reporter& reporter);

}  // namespace pidmc::tina
