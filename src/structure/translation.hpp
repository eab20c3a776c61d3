#pragma once

#include "structure/counter_net.hpp"

namespace pidmc {

struct Translation {
  Condition condition;  ///< holds wherever the formula does
  bool isExact = true;  ///< and nowhere else
};

/// `variables` is the number that the formula's property binds.
Translation translate(const CounterNet& counters, const Expr& formula, uint32_t variables);

struct LinearForm {
  Sum sum;
  Value constant = 0;
};

/// An integer expression exactly, if it is linear in the counters.
std::optional<LinearForm> linearFormOf(const CounterNet& counters, const Expr& number, uint32_t variables);

}  // namespace pidmc
