#pragma once

#include "firing/expander.hpp"

namespace pidmc {

constexpr std::string_view kSoundness = "Soundness";

/// The property `Soundness` of a workflow net, and then its parts:
/// - `option_to_complete`: a final marking can be reached from every state;
/// - `proper_completion`: a state that holds a final marking's tokens holds no others;
/// - `no_dead_transition`;
/// - `bounded`, for a *monotone* net, in which more tokens never disable a transition. If a run there can be
///   repeated to pump tokens up, then going on from a later round as from the first would end with a final
///   marking and a surplus, so the net is unsound; and the search need not go on for ever to say so.
std::vector<Property> soundness(const Net& net);

/// Whether the state is one of the net's final markings.
bool isFinal(const Net& net, const State& state);

/// Whether `later` has all the tokens of `earlier`, and more.
bool strictlyCovers(const State& later, const State& earlier);

}  // namespace pidmc
