#pragma once

#include <ostream>
#include <string>

#include "model/net.hpp"

namespace pidmc {

/// `name` as the model language spells it: bare if it can be, else in double quotes.
std::string tnetName(const std::string& name);

/// Writes a net and its properties in the model language, with the same state space.
void writeTnet(const Net& net, std::ostream& out);

/// Writes a net of plain places and variable-free transitions with constant arcs as standard P/T PNML.
/// Throws InputError, before writing anything, for a feature that P/T PNML cannot express.
void writePnml(const Net& net, std::ostream& out);

/// A warning for each kind of thing that `original` has and `converted`, its file as read again, lacks.
std::vector<std::string> lossesIn(const Net& converted, const Net& original);

}  // namespace pidmc
