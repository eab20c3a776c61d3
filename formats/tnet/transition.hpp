#pragma once

#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {

/// Finds the sources and types of the variables of one transition, or of `init`, and checks its clauses.
class TransitionChecker {
 public:
  TransitionChecker(const Net& net, const Symbols& symbols, const input::Reporter& reporter,
                    Checker::Context context)
      : net_(net), symbols_(symbols), reporter_(reporter), checker_(net, symbols, reporter, context) {}

  /// `body` is given the transition once its clauses are checked, if it has a `do` block.
  Transition check(const TransitionSyntax& syntax, const std::function<void(Transition&, Checker&)>& body);

  Checker& checker() { return checker_; }

  /// For `init`, whose arcs come in several declarations.
  Arc give(const ArcSyntax& syntax) { return arc(syntax, Role::Give); }
  std::vector<Variable> finishVariables();

 private:
  enum class Role : uint8_t { Match, Give, Absent };

  void requireVariable(const Token& name) const;
  uint32_t source(const Token& name, const Domain& type);
  Domain finiteDomain(const Ranging& ranging) const;
  void declareThreads(const TransitionSyntax& syntax, Transition& into);
  void declareChoice(const Ranging& choice);
  void declareArguments(const ArcSyntax& syntax);
  bool binds(const ArcSyntax& syntax) const;
  bool mentionsVariable(const Term& term) const;
  void noteTokensGivenBack(const Transition& transition);
  Arc arc(const ArcSyntax& syntax, Role role);

  const Net& net_;
  const Symbols& symbols_;
  const input::Reporter& reporter_;
  Checker checker_;
  /// The variable that a source stands for, by its offset; each `_` has its own.
  std::unordered_map<uint32_t, uint32_t> sources_;
};

}  // namespace pidmc::tnet
