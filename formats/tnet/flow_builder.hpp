#pragma once

#include <map>
#include <set>

#include "formats/input/flow.hpp"
#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {

/// What the statements of one file share.
struct CodeContext {
  Net& net;
  const Symbols& symbols;
  const Lexer& lexer;
  std::vector<RoutineSyntax> procedures;
  std::set<const RoutineSyntax*> called;
  std::map<uint32_t, uint32_t> statements;  ///< by offset
  uint64_t instructions = 0;
  /// By symmetric type: whether `any` names a value, and where loops in `init` make a pid for each.
  std::set<uint32_t> namedByAny;
  std::map<uint32_t, std::set<uint32_t>> siblingLoops;
};

/// Checks the statements of a process or a `do` block, and makes a Flow of them.
class FlowBuilder {
 public:
  FlowBuilder(CodeContext& context, Checker& checker, std::vector<Local>& locals)
      : context_(context), reporter_(context.lexer.reporter()), checker_(checker), locals_(locals) {}

  /// `locals` has its parameters already. `spawnedLater` says whether a statement can start it.
  input::Flow process(const RoutineSyntax& syntax, bool spawnedLater);
  input::Flow doBlock(const Block& block);
  /// Checks a procedure without a call.
  void procedure(const RoutineSyntax& syntax);

  /// Checks a Spawn, whose `variable` is left to the caller.
  static Instruction spawnOf(const Term& call, const CodeContext& context, Checker& checker);

 private:
  using Kind = Instruction::Kind;
  using Role = input::Flow::Role;
  /// Jumps that wait to be told where they go.
  using Jumps = std::vector<uint32_t>;

  struct Loop {
    Jumps breaks, continues;
  };
  /// A process, a `do` block, or a call.
  struct Routine {
    const RoutineSyntax* syntax = nullptr;
    std::vector<Loop> loops;
    Jumps returns;
  };

  input::Flow finish(const Block& body);
  void block(const Block& statements);
  void statement(const StatementSyntax& syntax);
  void lower(const StatementSyntax& syntax);
  void atomic(const StatementSyntax& syntax);

  void declare(const StatementSyntax& syntax);
  Typed addLocal(const Token& name, const Domain& type);
  void bindLocal(const Typed& local, Expr value);
  bool readsSharedState(const Expr& expr) const;
  Expr anyValue(const Domain& type);
  Typed target(const Term& term, bool isRead);
  void assign(const StatementSyntax& syntax);
  void assignResult(const StatementSyntax& syntax, Typed result);
  void useQueue(const StatementSyntax& syntax);
  void choose(const StatementSyntax& syntax);
  void spawn(const StatementSyntax& syntax);
  void call(const StatementSyntax& syntax);
  void inlineBody(const RoutineSyntax& procedure, std::vector<Expr> arguments);
  void branch(const StatementSyntax& syntax);
  void either(const StatementSyntax& syntax);
  void loop(const StatementSyntax& syntax);
  void jump(const StatementSyntax& syntax);
  uint32_t openFor(const Token& variable, const Term& range, bool mayBeUnordered);
  void closeFor(uint32_t head);

  // In flow_tokens.cpp.
  struct Received {
    const Token* name;
    Typed value;
  };
  void tokens(const StatementSyntax& syntax);
  void arc(const ArcSyntax& syntax, Kind kind, std::vector<Received>& received);
  void copyAsGive(uint32_t begin, uint32_t end, std::vector<Instruction>& into);
  Expr argument(const Term& term, const Domain& column, Kind kind, bool binds,
                std::vector<Received>& received);

  uint32_t next() const { return static_cast<uint32_t>(flow_.nodes.size()); }
  uint32_t emitTest(const Term& condition);
  Instruction& at(uint32_t node) { return flow_.nodes[node].instruction; }
  /// Adds a node that goes on with the one after it, and that mentions the locals named since the last.
  uint32_t emit(Instruction instruction, Role role);
  /// The same, as a part of the statement at hand.
  uint32_t emit(Instruction instruction);
  uint32_t emitJump() { return emit({}, Role::Jump); }
  void land(const Jumps& jumps, uint32_t node);
  uint32_t statementIndex(const StatementSyntax& syntax);

  CodeContext& context_;
  const input::Reporter& reporter_;
  Checker& checker_;
  std::vector<Local>& locals_;
  input::Flow flow_;
  std::vector<Routine> routines_;
  std::map<uint32_t, uint32_t> localsByOffset_;
  const StatementSyntax* current_ = nullptr;
  bool starts_ = false;  ///< the statement at hand has no node yet
  size_t depth_ = 0, atomics_ = 0;
  uint32_t atomicStart_ = kNoIndex;  ///< while nothing has followed it
  bool inPreamble_ = false, spawnedLater_ = true;
  uint32_t firstLate_ = kNoIndex;  ///< the first step, while only declarations have been read
};

}  // namespace pidmc::tnet
