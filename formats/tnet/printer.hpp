#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/input/names.hpp"

namespace pidmc::tnet {

/// Spells the expressions of a net. They carry no types, so a constant gets its type from its surroundings.
class Printer {
 public:
  /// Renames enums and members where the language has one name space for what other formats keep apart.
  explicit Printer(const Net& net);

  void enter(const Transition& transition);
  void enter(const Property& property);

  std::string variable(size_t index) const { return valueName(variables_[index].name); }
  std::string domain(const Domain& domain) const;
  std::string members(size_t enumeration) const;

  /// In parentheses if its operator is looser than `level`.
  std::string expression(const Expr& expr, const Domain& type, int level = 0);
  /// A place with the first arguments, one for each column, if there are that many.
  std::string pattern(size_t place, const std::vector<Expr>& arguments, size_t count);

 private:
  struct Spelt {
    std::string text;
    int level;
  };

  std::string freshVariable(std::string name);
  std::string valueName(const std::string& name) const;
  std::optional<Domain> typeOf(const Expr& expr) const;
  Spelt spell(const Expr& expr, const Domain& type);
  Spelt constant(Value value, const Domain& type) const;
  Spelt infix(const Expr& expr, std::string_view spelling, int level);
  Spelt temporal(const Expr& expr);
  Spelt call(const Expr& expr, const Domain& type);

  const Net& net_;
  std::vector<Enumeration> enums_;
  input::UniqueNames globals_;
  input::UniqueNames locals_;
  std::vector<Variable> variables_;
  bool temporal_ = false;
};

}  // namespace pidmc::tnet
