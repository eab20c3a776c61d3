#pragma once

#include <vector>

#include "formats/input/reporter.hpp"
#include "model/net.hpp"

// What all readers share in putting a net together.
namespace pidmc::input {

/// `expr`, whose operands are folded already, with what is constant worked out. What would raise a model
/// error stays as it is, since it may never be evaluated.
Expr folded(Expr expr);

/// The folded And, Or or Add of any number of operands.
Expr joined(Op op, std::vector<Expr> operands, Position at);

/// Refuses a type for a variable if it has no value.
void requireValues(const Domain& type, const Reporter& reporter, size_t offset);

/// The number of terms in an expression, or in a reader's syntax for one.
template <class Tree>
requires requires(Tree tree) { tree.operands; }
size_t sizeOf(const Tree& tree) {
  size_t size = 1;
  for (const Tree& operand : tree.operands) size += sizeOf(operand);
  return size;
}

void checkDepth(const Expr& expr, const Reporter& reporter);
[[noreturn]] void refuseNesting(const Reporter& reporter, size_t offset);

/// Refuses a net with domains beyond the limits, or whose `init` does not evaluate. Warns if it has no token.
void checkNet(Net& net, const Reporter& reporter);

/// Priorities given as "each of these goes before each of those".
class PriorityOrder {
 public:
  void add(const std::vector<uint32_t>& higher, const std::vector<uint32_t>& lower, const Reporter& reporter,
           size_t offset);

  /// Sets every `yieldsTo` to the transitive closure; refuses cycles.
  void apply(Net& net, const Reporter& reporter) const;

 private:
  struct Pair {
    uint32_t higher;
    uint32_t lower;
    size_t offset;
  };
  std::vector<Pair> pairs_;
};

}  // namespace pidmc::input
