#pragma once

#include "decide/method.hpp"

namespace pidmc::deciding {

/// Searches in memory for the attempt's one goal, always on from the state that is nearest to it. If it runs
/// out of states, that is a proof. With `isStubborn` it follows only stubborn moves, and the latest of
/// equally near states first.
void searchInOrder(Attempt& attempt, bool isStubborn);

}  // namespace pidmc::deciding
