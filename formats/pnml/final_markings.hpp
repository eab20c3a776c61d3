#pragma once

#include "formats/pnml/graph.hpp"

namespace pidmc::pnml {

/// The markings under `<finalmarkings>`, or else the one made of the places' `<finalMarking>` labels. One
/// that is empty says nothing, and one that is faulty draws only a warning, since few questions need it.
std::vector<PlaceCounts> readFinalMarkings(const Graph& graph, input::Reporter& reporter);

}  // namespace pidmc::pnml
