#pragma once

#include "model/net.hpp"

// A workflow net starts with a token in its *source*, the one place that nothing gives to, and should end
// with one in its *sink*, the one that nothing takes from.
namespace pidmc::input {

std::optional<uint32_t> sourceOf(const Net& net);

/// Gives a net that has no final marking the one of its sink, if it is marked as a workflow net is. If the
/// markings are `required`, it also marks the source of a net without tokens unless `initialIsGiven`, warns
/// of a doubtful guess, and refuses a net for which either cannot be found.
void inferMarkings(Net& net, bool required, bool initialIsGiven);

}  // namespace pidmc::input
