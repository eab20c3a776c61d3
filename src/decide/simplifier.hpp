#pragma once

#include "model/expression.hpp"
#include "model/function_ref.hpp"

namespace pidmc::deciding {

/// Whether some reachable state gives a state formula that truth, if that is known.
using Reachability = FunctionRef<std::optional<bool>(const Expr&, bool)>;

/// An LTL or CTL formula that has the same truth in the initial state, and is a constant if what is known
/// decides it. Only the largest parts without a temporal operator are asked about, and `deadlock` for
/// `AG EF enabled(t)`. `isKeyReachable` is asked where either answer decides a part of the top level.
Expr simplified(const Expr& formula, Reachability isReachable, Reachability isKeyReachable);

}  // namespace pidmc::deciding
