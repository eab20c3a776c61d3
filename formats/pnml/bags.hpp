#pragma once

#include <vector>

#include "formats/pnml/declarations.hpp"

namespace pidmc::pnml {

/// The value of one column.
struct Part {
  Expr expr;
  Domain domain;
  bool ranges = false;  ///< `expr` is a loop variable over all of `domain`, which no other column mentions
};

using Colour = std::vector<Part>;

/// `weight` tokens for each value of the parts that range; only the weight may depend on those.
struct Item {
  Colour colour;
  Expr weight = Expr::constant(1);
};

/// A multiset of colours that may depend on variables: the sum of its items.
using Bag = std::vector<Item>;

/// Whether the bag is one token, and so may stand for its colour.
bool isSingle(const Bag& bag);

/// Computes with bags without unfolding them, within one budget for the whole file.
class Algebra {
 public:
  Algebra(const Declarations& declarations, const input::Reporter& reporter);

  /// The term being worked on: the position of new expressions and of errors.
  Position at;

  [[noreturn]] void fail(std::string_view message) const { reporter_.fail(at.offset, message); }
  void spend(size_t terms);
  Expr copy(const Expr& expr);
  Colour copy(const Colour& colour);
  Expr apply(Op op, Expr left, Expr right) const;

  Bag scaled(Bag bag, const Expr& factor);
  Bag product(const Bag& left, const Bag& right);
  /// Never below zero, colour by colour.
  Bag difference(const Bag& left, const Bag& right);

  Expr multiplicity(const Bag& bag, const Colour& colour);
  Expr cardinality(const Bag& bag);
  /// `op` is Equal or an ordering. Where one side is a class of the other's partition, classes are compared.
  Expr compare(Op op, const Part& left, const Part& right);
  Part classOf(const Part& value, const Domain& classes);

  /// Checks the bag against `sort`. A class of a partition stands for its members where those are wanted.
  Bag conformed(Bag bag, const Sort& sort);
  void requireSort(const Domain& found, const Domain& wanted) const;

 private:
  Expr choice(Expr condition, Expr then, Expr otherwise) const;
  Expr substituted(const Expr& expr, Value variable, const Expr& replacement);
  Expr multiplicity(const Item& item, const Colour& colour);
  Expr summedOver(const Expr& weight, const Part& loop);
  Expr classIn(const Expr& value, const Partition& partition, size_t begin, size_t end);
  bool isClassOf(const Domain& classes, const Domain& members) const;
  Expr sum(std::vector<Expr> terms) const;
  void requireWidth(size_t found, size_t wanted) const;

  const Declarations& declarations_;
  const input::Reporter& reporter_;
  uint64_t budget_;
};

}  // namespace pidmc::pnml
