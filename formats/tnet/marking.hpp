#pragma once

#include "model/net.hpp"

// Markings from the command line, such as `p=1, q=2`. Each becomes one more of the net's sources.
namespace pidmc::tnet {

/// A token of a coloured place is written out: `reply(1, ok)=2`.
void replaceInitialMarking(Net& net, const std::string& text);

/// It counts the tokens of each place, whatever their colours.
void replaceFinalMarking(Net& net, const std::string& text);

}  // namespace pidmc::tnet
