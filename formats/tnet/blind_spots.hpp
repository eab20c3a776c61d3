#pragma once

#include "model/net.hpp"

// What a model must not look at, because a state does not keep it: entries of `[pid]` arrays that may have
// been collected, and an order of symmetric values. These run on checked expressions, with all calls written
// out.
namespace pidmc::tnet {

/// Once the model's code is whole. They refuse as Net::refusalSince() does.
void refuseBlindSpots(Net& net);
void refuseBlindSpots(const Net& net, Property& property);

}  // namespace pidmc::tnet
