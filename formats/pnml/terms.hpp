#pragma once

#include <unordered_map>

#include "formats/pnml/bags.hpp"

namespace pidmc::pnml {

/// Translates the terms of one transition, or of the initial marking, and adds the variables that they need.
class Terms {
 public:
  Terms(Transition& transition, Declarations& declarations, Algebra& algebra, const input::Reporter& reporter)
      : transition_(transition), declarations_(declarations), algebra_(algebra), reporter_(reporter) {}

  std::vector<Arc> arcs(xml::Node term, uint32_t place, const Sort& sort);
  void addGuard(xml::Node term);

 private:
  using Operands = std::vector<xml::Node>;
  /// The values of declared variables, by the offsets of their declarations.
  using Bindings = std::unordered_map<size_t, Colour>;

  Bag bag(xml::Node term);
  Colour colour(xml::Node term);
  Part part(xml::Node term);
  Expr valueAs(xml::Node term, const Domain& sort);
  Operands operands(xml::Node term, size_t least, size_t most = SIZE_MAX) const;

  Bag translate(xml::Node term);
  Bag sum(const Operands& terms, size_t first);
  Bag subtract(xml::Node term);
  Bag all(xml::Node term);
  Colour variable(xml::Node term);
  Bag userOperator(xml::Node term);
  Part scalar(xml::Node term);
  Part operation(Op op, xml::Node term);
  Part constant(xml::Node term);
  Part neighbour(xml::Node term);
  Expr equality(xml::Node term);
  Expr includes(const Bag& larger, const Bag& smaller);
  Part addVariable(const std::string& name, const Domain& domain, bool loop);

  Transition& transition_;
  Declarations& declarations_;
  Algebra& algebra_;
  const input::Reporter& reporter_;
  Bindings variables_;
  Bindings parameters_;
  input::UniqueNames names_;
  size_t nesting_ = 0;
};

}  // namespace pidmc::pnml
