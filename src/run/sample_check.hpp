#pragma once

#include "run/store.hpp"

namespace pidmc {

/// For a store that has not kept its layout: whether some of its states, expanded again, lead to just what it
/// holds. If those were all that it has expanded, its edges are counted anew. True if its shares are not
/// here.
bool sampleAgrees(Store& store);

}  // namespace pidmc
