#pragma once

#include "model/net.hpp"

namespace pidmc::contest {

/// Reads a property file of the Model Checking Contest, the last of the net's sources.
std::vector<Property> readProperties(Net& net);

}  // namespace pidmc::contest
