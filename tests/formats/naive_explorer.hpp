#pragma once

#include <string>

#include "model/net.hpp"

namespace pidmc::test {

/// "STATES/EDGES" of a small net without pids, found by trying every binding in every state. It shares no
/// code with the engine, so that the readers are tested on their own.
std::string exploreNaively(const Net& net);

}  // namespace pidmc::test
