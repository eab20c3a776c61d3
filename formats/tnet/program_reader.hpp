#pragma once

#include <set>

#include "formats/tnet/flow_builder.hpp"
#include "formats/tnet/parser.hpp"

namespace pidmc::tnet {

/// Reads the declarations that make a model a program. Processes, procedures and functions may be named
/// before they are declared, so they are parsed in their turn and checked later.
class ProgramReader {
 public:
  /// `init` checks initial values.
  ProgramReader(Net& net, Symbols& symbols, Lexer& lexer, Parser& parser, Checker& init);

  // Each of these goes on after its keyword.
  void variable();
  void definition();
  void procedure();
  void process();
  Domain record(const Token& name);
  Domain symmetric(const Token& name);
  /// A constant that is not a simple value.
  void constant(const Token& name, Typed value, size_t variables);

  /// Checks the processes, once the whole text has been through.
  void checkProcesses();
  void addDoBlock(const Block& block, Transition& transition, Checker& checker);
  void addFirstThreads(const ArcSyntax& syntax) { addFirstThreads(syntax, 0); }
  /// Checks what nothing has used, and cuts the processes into transitions.
  void finish();

  /// Whether a transition that is yet to be checked might start a process.
  bool spawnsInTransitions = false;

 private:
  RoutineSyntax head(std::string_view what);
  /// The unchecked functions that this one reaches by calls of earlier ones, each with one of its calls.
  std::map<size_t, Token> earlierCallees(size_t index) const;
  void completeDefinition(const Token& use, size_t index);
  /// Notes its labels, and the procedures that it calls.
  void survey(const Block& block, std::set<uint32_t>& labels, std::vector<uint32_t>& called);
  void declareLabels(const Block& block, std::set<std::string>& own);
  void addFirstThreads(const ArcSyntax& syntax, size_t loop);
  bool ordersSymmetricValues();

  Net& net_;
  Symbols& symbols_;
  Lexer& lexer_;
  const input::Reporter& reporter_;
  Parser& parser_;
  Checker& init_;
  CodeContext code_;
  std::vector<RoutineSyntax> processes_;
  std::vector<input::Flow> flows_;
  std::map<size_t, RoutineSyntax> uncheckedDefinitions_;
  std::set<size_t> definitionsUnderWay_;
  std::set<std::string> spawned_;
  uint64_t sharedScalars_ = 0, symmetricValues_ = 0, threadScalars_ = 0, initRounds_ = 0;
};

}  // namespace pidmc::tnet
