// The Checker's handling of what is asked about the threads of processes.
#include <algorithm>

#include "formats/tnet/checker.hpp"

namespace pidmc::tnet {

uint32_t Checker::labelOf(const Token& label, uint32_t process) const {
  requireState(label);
  const uint32_t index = symbols_.labels.resolve(label.text, reporter_, label.offset);
  if (process != kNoIndex && std::ranges::count(net_.processes[process].labels, index) == 0) {
    std::vector<std::string> own;
    for (const uint32_t other : net_.processes[process].labels) own.push_back(net_.labels[other]);
    reporter_.fail(label.offset, "process '{}' has no label '{}'; it has {}", net_.processes[process].name,
                   label.text, own.empty() ? "none" : input::listed(own));
  }
  return index;
}

Typed Checker::at(const Term& term) {
  Typed thread = container(term.operands[0], {Domain::Kind::Pid}, "a thread before '@'");
  const uint32_t label = labelOf(term.token, thread.process);
  return {{Op::At, label, {std::move(thread.expr)}, reporter_.at(term.token.offset)}, Domain::boolean()};
}

/// `count(P@label)`, or `count(P)`.
Typed Checker::countAt(const Term& term) {
  const bool hasLabel = term.kind == Term::Kind::At;
  const Token& name = hasLabel ? term.operands[0].token : term.token;
  const uint32_t process = symbols_.processes.resolve(name.text, reporter_, name.offset);
  const Position here = reporter_.at(name.offset);
  const Expr thread = scratch(Domain::pid(), name.offset).expr;
  Expr test = hasLabel ? Expr{Op::At, labelOf(term.token, process), {thread}, here} : Expr::constant(1, here);
  return {Expr::typed(Op::CountIn, Domain::pid(), {{Op::EveryThread, process, {}, here}, std::move(test)},
                      here, thread.value),
          Domain{}};
}

Typed Checker::localOf(const Term& term, Typed thread) const {
  const Token& name = term.token;
  if (context_ < Context::Definition)
    reporter_.fail(name.offset,
                   "only a property may read a thread's local; to share it, declare 'var {}: [pid] ...' "
                   "outside the process",
                   name.text);
  std::optional<Domain> type;
  std::vector<Expr> operands{std::move(thread.expr)};
  input::Suggestion suggestion(name.text);
  for (uint32_t process = 0; process < net_.processes.size(); ++process) {
    operands.push_back(Expr::constant(-1));
    const std::vector<Local>& locals = net_.processes[process].locals;
    for (size_t local = 0; local < locals.size() && (thread.process == kNoIndex || thread.process == process);
         ++local) {
      if (locals[local].inProcedure) continue;
      suggestion.consider(locals[local].name);
      if (locals[local].name != name.text) continue;
      type = commonType(type.value_or(locals[local].domain), locals[local].domain);
      if (!type || operands.back().value >= 0)
        reporter_.fail(name.offset,
                       "there are locals '{}' of different types; rename one, or take the thread from one "
                       "process, as in 'forall t in {}'",
                       name.text, net_.processes[process].name);
      operands.back().value = static_cast<Value>(local);
    }
  }
  if (!type)
    reporter_.fail(name.offset, "{} '{}'; {}",
                   thread.process == kNoIndex
                       ? "no process has a local"
                       : "process '" + net_.processes[thread.process].name + "' has no local",
                   name.text, suggestion.orElse("declare it with 'var' in the process"));
  return {Expr::typed(Op::LocalOf, *type, std::move(operands), reporter_.at(name.offset)), *type};
}

}  // namespace pidmc::tnet
