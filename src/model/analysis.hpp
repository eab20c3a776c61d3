#pragma once

#include <string>
#include <vector>

#include "model/function_ref.hpp"
#include "model/net.hpp"

namespace pidmc {

/// A subset of the four pid relations.
struct Relations {
  static constexpr uint8_t kParent = 1, kAncestor = 2, kPrevSibling = 4, kElderSibling = 8, kAll = 15;

  uint8_t bits = 0;

  bool has(uint8_t relations) const { return (bits & relations) != 0; }
  Relations without(Relations other) const { return {static_cast<uint8_t>(bits & ~other.bits)}; }
  std::vector<std::string> names() const;
};

void forEachExpression(const Instruction& instruction, FunctionRef<void(const Expr&)> visit);
void forEachExpression(const Transition& transition, FunctionRef<void(const Expr&)> visit);

/// The same without the body.
void forEachClauseExpression(const Transition& transition, FunctionRef<void(const Expr&)> visit);

bool hasAssertions(const Net& net);

Relations relationsIn(const Expr& expr);
Relations relationsIn(const Transition& transition);

/// The relations that the transitions and the properties of `net` use.
Relations relationsIn(const Net& net);

/// Whether the net ever looks at a pid or changes its threads.
bool usesPids(const Net& net);

/// Why the net is not a strict t-net; empty if it is one.
std::vector<std::string> strictnessViolations(const Net& net);

}  // namespace pidmc
