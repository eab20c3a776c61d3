#pragma once

#include <functional>

#include "model/expression.hpp"

namespace pidmc {

/// Whether an LTL formula holds on the run that visits positions 0 to `length` - 1 and then repeats those
/// from `loopStart` for ever. It follows the definition, with no automaton. `holds(part, position)` gives the
/// truth of a part without temporal operators.
bool holdsOnLasso(const Expr& formula, size_t length, size_t loopStart,
                  const std::function<bool(const Expr&, size_t)>& holds);

}  // namespace pidmc
