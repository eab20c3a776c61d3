#pragma once

#include <unordered_map>

#include "model/net.hpp"

namespace pidmc {

/// The largest parts without a temporal operator of some temporal properties, each once.
class Atoms {
 public:
  struct Atom {
    Expr expr;
    uint32_t variables;
  };

  /// An atom or its negation.
  struct Literal {
    uint32_t atom;
    bool positive;

    auto operator<=>(const Literal&) const = default;
  };

  /// Those of the properties that follow nothing, and so are true or false of a state alone.
  explicit Atoms(const std::vector<Property>& properties);
  explicit Atoms(const Property& property) { collect(property.formula, property.variables); }

  const std::vector<Atom>& all() const { return atoms_; }

  /// `expr` is such a part of one of the properties.
  Literal find(const Expr& expr) const;

 private:
  void collect(const Expr& expr, uint32_t variables);

  std::vector<Atom> atoms_;
  std::unordered_multimap<uint64_t, uint32_t> byHash_;
};

}  // namespace pidmc
