#pragma once

#include "model/net.hpp"

// Which logic a formula is in, for readers whose syntax lets path quantifiers and operators mix freely.
namespace pidmc::input {

/// What one of `!GFXAE` stands for.
Op prefixOperator(char letter);

bool isPathQuantifier(const Expr& expr);
bool isPathOperator(const Expr& expr);

/// A quantifier on each path operator, and nowhere else.
bool isCtl(const Expr& expr);
/// One AllPaths, around all the rest.
bool isLtl(const Expr& expr);

/// Turns AG and EF of a state formula into an Invariant and a Reachable. Returns whether it was one of those.
bool classifyAsSafety(Property& property);

/// Drops the outermost operator.
void unwrap(Expr& expr);

}  // namespace pidmc::input
