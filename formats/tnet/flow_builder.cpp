#include "formats/tnet/flow_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/build.hpp"
#include "formats/input/limits.hpp"

namespace pidmc::tnet {
namespace {

using Written = StatementSyntax::Kind;

/// A step of a trace should fit a line or two.
constexpr size_t kLongestText = 160;

std::string shortened(std::string text) {
  if (text.size() <= kLongestText) return text;
  const size_t space = text.rfind(' ', kLongestText);
  return space == std::string::npos ? text : text.substr(0, space) + " ...";
}

}  // namespace

input::Flow FlowBuilder::process(const RoutineSyntax& syntax, bool spawnedLater) {
  for (uint32_t index = 0; index < syntax.parameters.size(); ++index)
    checker_.bind(syntax.parameters[index].name, {{Op::Local, index}, locals_[index].domain});
  inPreamble_ = true;
  spawnedLater_ = spawnedLater;
  return finish(syntax.body);
}

input::Flow FlowBuilder::doBlock(const Block& block) {
  emit({}, Role::Inner);
  atomics_ = 1;
  return finish(block);
}

void FlowBuilder::procedure(const RoutineSyntax& syntax) {
  atomics_ = 1;  // Its callers may all be inside one.
  routines_.emplace_back();
  inlineBody(syntax, std::vector<Expr>(syntax.parameters.size()));
}

input::Flow FlowBuilder::finish(const Block& body) {
  checker_.makesPids = checker_.self.has_value();
  routines_.emplace_back();
  block(body);
  land(routines_.back().returns, next());
  at(emit({Kind::Finish}, Role::End)).next.clear();
  return std::move(flow_);
}

uint32_t FlowBuilder::statementIndex(const StatementSyntax& syntax) {
  std::vector<Statement>& all = context_.net.statements;
  const uint32_t offset = syntax.token.offset;
  const auto [entry, isNew] = context_.statements.emplace(offset, all.size());
  if (!isNew) return entry->second;
  // Lines are counted on from the statement before, so that a long file is not read again for each.
  const bool isFirst = entry == context_.statements.begin();
  const uint32_t from = isFirst ? 0 : std::prev(entry)->first;
  const auto line =
      (isFirst ? 1 : all[std::prev(entry)->second].line) +
      static_cast<uint32_t>(std::ranges::count(reporter_.text().substr(from, offset - from), '\n'));
  const size_t end = std::min<size_t>(syntax.end, offset + 16 * kLongestText);
  all.push_back({reporter_.at(offset), line, shortened(context_.lexer.textBetween(offset, end)),
                 syntax.kind != Written::Either});
  return entry->second;
}

uint32_t FlowBuilder::emit(Instruction instruction, Role role) {
  const size_t offset = current_ != nullptr ? current_->token.offset : 0;
  if (++context_.instructions > input::kMaxInstructions) input::refuseCodeSize(reporter_, offset);
  instruction.at = reporter_.at(offset);
  instruction.next = {next() + 1};
  instruction.mentions = std::exchange(checker_.localsNamed, {});
  flow_.nodes.push_back({role, std::move(instruction)});
  return next() - 1;
}

uint32_t FlowBuilder::emit(Instruction instruction) {
  const bool starts = std::exchange(starts_, false);
  const uint32_t node = emit(std::move(instruction), starts && atomics_ == 0 ? Role::Step : Role::Inner);
  if (starts) (atomics_ == 0 ? flow_.nodes[node].statement : at(node).statement) = statementIndex(*current_);
  if (starts) atomicStart_ = kNoIndex;
  return node;
}

uint32_t FlowBuilder::emitTest(const Term& condition) {
  return emit({.kind = Kind::Branch,
               .value = checker_.checkAs(condition, Domain::boolean()),
               .isStepsTest = atomics_ == 0});
}

void FlowBuilder::land(const Jumps& jumps, uint32_t node) {
  for (const uint32_t jump : jumps) at(jump).next.back() = node;
}

void FlowBuilder::block(const Block& statements) {
  if (++depth_ > input::kMaxStatementDepth)
    reporter_.fail(current_->token.offset,
                   "with its calls written out, this is nested deeper than the limit of {} levels",
                   input::kMaxStatementDepth);
  const Setting same(current_, current_);
  const size_t outer = checker_.bindings();
  for (const StatementSyntax& syntax : statements) statement(syntax);
  checker_.unbindFrom(outer);
  --depth_;
}

void FlowBuilder::statement(const StatementSyntax& syntax) {
  current_ = &syntax;
  starts_ = true;
  inPreamble_ = inPreamble_ && syntax.kind == Written::Declare;
  if (syntax.kind != Written::Declare || !syntax.labels.empty()) firstLate_ = kNoIndex;
  const uint32_t begin = next(), leadsAtomic = atomicStart_;
  lower(syntax);
  for (const Token& name : syntax.labels) {
    const uint32_t label = context_.symbols.labels.find(name.text).value();
    if (leadsAtomic != kNoIndex) {
      flow_.labels.push_back({label, leadsAtomic, leadsAtomic + 1});
    } else if (atomics_ == 0) {
      flow_.labels.push_back({label, begin, next()});
    } else if (routines_.back().syntax == nullptr) {
      reporter_.warn(name.offset,
                     fmt::format("no thread ever stands at '{}', which is in the middle of a step; label the "
                                 "'atomic', or the statement after it",
                                 name.text));
    }
  }
}

void FlowBuilder::lower(const StatementSyntax& syntax) {
  const auto condition = [&](const Domain& type) { return checker_.checkAs(syntax.values[0], type); };
  switch (syntax.kind) {
    case Written::Declare: return declare(syntax);
    case Written::Assign: return assign(syntax);
    case Written::Push:
    case Written::Pop: return useQueue(syntax);
    case Written::Choose: return choose(syntax);
    case Written::Spawn: return spawn(syntax);
    case Written::Skip: emit({}); return;
    case Written::Await: emit({Kind::Await, {}, condition(Domain::boolean())}); return;
    case Written::Assert: emit({Kind::Assert, {}, condition(Domain::boolean())}); return;
    case Written::Join:
      emit({Kind::Await, {}, Expr::unary(Op::Not, Expr::unary(Op::Alive, condition(Domain::pid())))});
      return;
    case Written::Take:
    case Written::Read:
    case Written::Absent:
    case Written::Give: return tokens(syntax);
    case Written::If: return branch(syntax);
    case Written::Either: return either(syntax);
    case Written::While:
    case Written::For:
    case Written::Loop: return loop(syntax);
    case Written::Call: return call(syntax);
    case Written::Atomic: return atomic(syntax);
    case Written::Break:
    case Written::Continue:
    case Written::Return: return jump(syntax);
  }
}

void FlowBuilder::atomic(const StatementSyntax& syntax) {
  const uint32_t outerStart = atomicStart_, start = emit({});
  atomicStart_ = atomics_ == 0 ? start : outerStart;
  ++atomics_;
  block(syntax.blocks[0]);
  --atomics_;
  atomicStart_ = kNoIndex;
}

Typed FlowBuilder::addLocal(const Token& name, const Domain& type) {
  const bool inProcedure = routines_.back().syntax != nullptr;
  // One slot serves every call of a procedure, and the declarations of one name in several blocks.
  const auto same = std::ranges::find_if(locals_, [&](const Local& local) {
    return !inProcedure && !local.inProcedure && local.name == name.text && commonType(local.domain, type) &&
           includes(local.domain, type) && includes(type, local.domain);
  });
  const uint32_t index = localsByOffset_.emplace(name.offset, same - locals_.begin()).first->second;
  if (index == locals_.size()) {
    locals_.push_back({name.text, type, inProcedure});
    uint64_t scalars = 0;
    for (const Local& local : locals_) scalars += local.domain.traits().scalars;
    if (locals_.size() > input::kMaxLocals || scalars > input::kMaxScalars)
      reporter_.fail(name.offset, "the locals pass the limit of {} variables with {} parts",
                     input::kMaxLocals, input::kMaxScalars);
  }
  return {{Op::Local, index, {}, reporter_.at(name.offset)}, type};
}

void FlowBuilder::bindLocal(const Typed& local, Expr value) {
  emit({Kind::Assign, {}, std::move(value), local.expr}, atomics_ != 0 ? Role::Inner : Role::Arrival);
}

/// Reading what other threads can change is a step, or it would hide their interleavings. The variable of
/// anyValue() never changes.
bool FlowBuilder::readsSharedState(const Expr& expr) const {
  return contains(expr, [&](const Expr& part) {
    if (part.op == Op::Shared) return !context_.net.variables[part.index()].name.empty();
    return looksAround(part.op);
  });
}

/// Once the run has begun, a state has to remember which value that was.
Expr FlowBuilder::anyValue(const Domain& type) {
  context_.namedByAny.insert(type.enumeration);
  if (inPreamble_ && !spawnedLater_) return Expr::constant(0);
  std::vector<SharedVariable>& variables = context_.net.variables;
  auto known = std::ranges::find_if(
      variables, [&](const SharedVariable& other) { return other.name.empty() && other.domain == type; });
  if (known == variables.end()) known = variables.insert(known, {{}, type, Expr::constant(0)});
  return {Op::Shared, known - variables.begin()};
}

void FlowBuilder::declare(const StatementSyntax& syntax) {
  const Token& name = syntax.target->token;
  if (checker_.findBinding(name.text) != nullptr || checker_.scope().find(name))
    reporter_.fail(name.offset, "there is a local '{}' already; choose another name", name.text);
  const Domain type = checker_.domain(*syntax.type);
  input::requireValues(type, reporter_, syntax.type->token.offset);
  checker_.anyValue = [&](const Domain& symmetric) { return anyValue(symmetric); };
  const auto initial = [&] {
    return checker_.initialValue(name, type, syntax.values.empty() ? nullptr : syntax.values.data());
  };
  Expr value = initial();
  if (inPreamble_ && readsSharedState(value)) {
    context_.net.noteCorrection(kThirdReading, reporter_.at(name.offset),
                                "an initial value that reads shared state took no step");
    if (syntax.labels.empty()) firstLate_ = next();
    inPreamble_ = false;
    value = initial();  // An `any` in it is no constant now.
  }
  checker_.anyValue = nullptr;
  const Typed local = addLocal(name, type);
  const bool isStep =
      !inPreamble_ && (readsSharedState(value) || uses(value, Op::Fresh) || uses(value, Op::Shared));
  const bool overtakes = firstLate_ != kNoIndex && !isStep && !contains(value, [&](const Expr& part) {
                           return part.op == Op::Local && locals_[part.index()].startsLate;
                         });
  locals_[local.expr.index()].startsLate |= !inPreamble_ && !overtakes;
  if (isStep) {
    emit({Kind::Assign, {}, std::move(value), local.expr});
  } else {
    bindLocal(local, std::move(value));
  }
  if (overtakes) {
    // Of the opening declarations, only those wait that have to.
    std::rotate(flow_.nodes.begin() + firstLate_, flow_.nodes.end() - 1, flow_.nodes.end());
    for (uint32_t node = firstLate_++; node < next(); ++node) at(node).next = {node + 1};
  }
  checker_.bind(name, local);
}

/// Assigning to a local, or to a part of it, does not read it, unless that has to tell it from null.
Typed FlowBuilder::target(const Term& term, bool isRead) {
  const size_t first = checker_.localsNamed.size();
  Typed typed = checker_.check(term);
  const Expr* root = &typed.expr;
  for (; root->op == Op::Index || root->op == Op::Field || root->op == Op::Fit; root = root->operands.data())
    isRead = isRead || root->op == Op::Fit;
  const Term* written = &term;
  while (written->kind == Term::Kind::Index || written->kind == Term::Kind::Field)
    written = written->operands.data();
  const Symbol* symbol = checker_.findBinding(written->token.text) != nullptr
                             ? nullptr
                             : context_.symbols.find(written->token.text);
  if ((root->op != Op::Shared && root->op != Op::Local) || written->kind != Term::Kind::Name ||
      (symbol != nullptr && symbol->kind != Symbol::Kind::Variable)) {
    reporter_.fail(written->token.offset,
                   "this cannot be changed; only a variable declared with 'var', a "
                   "parameter, or a part of one can");
  }
  if (root->op == Op::Local && !isRead)
    checker_.localsNamed.erase(checker_.localsNamed.begin() + static_cast<ptrdiff_t>(first));
  return typed;
}

void FlowBuilder::assign(const StatementSyntax& syntax) {
  const Term& written = syntax.values[0];
  const bool updates = syntax.update != Op::Constant;
  Typed changed = target(*syntax.target, updates);
  Expr value = updates ? checker_.stored(checker_.sum(syntax.update, changed, *syntax.target, {&written, 1},
                                                      changed.expr.at),
                                         changed.type, syntax.token.offset)
                       : checker_.checkStored(written, changed.type);
  emit({Kind::Assign, {}, std::move(value), std::move(changed.expr)});
}

void FlowBuilder::assignResult(const StatementSyntax& syntax, Typed result) {
  if (!syntax.target) return;
  Typed changed = target(*syntax.target, false);
  emit({Kind::Assign,
        {},
        checker_.stored(std::move(result), changed.type, syntax.target->token.offset),
        std::move(changed.expr)});
}

void FlowBuilder::useQueue(const StatementSyntax& syntax) {
  const Typed queue = Checker::withoutNull(target(syntax.values[0], true));
  if (queue.type.kind != Domain::Kind::Queue)
    reporter_.fail(syntax.values[0].token.offset, "type error: expected a queue, but this is {}{}",
                   checker_.describe(queue.type),
                   queue.type.kind == Domain::Kind::Set ? "; add to a set with 's += {x};'" : "");
  Instruction instruction{syntax.kind == Written::Push ? Kind::Push : Kind::Pop, {}, {}, queue.expr};
  instruction.index = static_cast<uint32_t>(queue.type.shape->length);
  if (syntax.kind == Written::Push) {
    instruction.value = checker_.checkStored(syntax.values[1], queue.type.element());
    emit(std::move(instruction));
    return;
  }
  Typed front = checker_.scratch(queue.type.element(), syntax.token.offset);
  instruction.variable = front.expr.index();
  emit(std::move(instruction));
  assignResult(syntax, std::move(front));
}

void FlowBuilder::choose(const StatementSyntax& syntax) {
  Typed values = checker_.range(*syntax.type);
  Typed chosen = checker_.scratch(values.type, syntax.token.offset);
  Instruction instruction{
      Kind::Choose, {}, std::move(values.expr), Expr::typed(Op::Wildcard, values.type, {}, {})};
  instruction.variable = chosen.expr.index();
  const Term* named = &*syntax.target;
  while (named->kind == Term::Kind::Index) named = named->operands.data();
  instruction.name = named->token.text;
  emit(std::move(instruction));
  assignResult(syntax, std::move(chosen));
}

Instruction FlowBuilder::spawnOf(const Term& call, const CodeContext& context, Checker& checker) {
  const input::Reporter& reporter = context.lexer.reporter();
  Instruction instruction{Kind::Spawn, reporter.at(call.token.offset)};
  instruction.index = context.symbols.processes.resolve(call.token.text, reporter, call.token.offset);
  checker.requireArguments(call, context.net.processes[instruction.index].parameters);
  for (const Term& argument : call.operands) {
    const Domain type = context.net.processes[instruction.index].locals[instruction.arguments.size()].domain;
    instruction.arguments.push_back(checker.checkStored(argument, type));
  }
  return instruction;
}

void FlowBuilder::spawn(const StatementSyntax& syntax) {
  if (!checker_.self) {
    reporter_.fail(
        syntax.token.offset,
        "'spawn' needs a running thread; give the transition exactly one, with a clause 'thread t;'");
  }
  Instruction instruction = spawnOf(syntax.values[0], context_, checker_);
  Typed child = checker_.scratch(Domain::pid(), syntax.token.offset);
  instruction.variable = child.expr.index();
  emit(std::move(instruction));
  assignResult(syntax, std::move(child));
}

void FlowBuilder::call(const StatementSyntax& syntax) {
  const Term& written = syntax.values[0];
  const Token& name = written.token;
  if (context_.symbols.processes.knows(name.text) && !context_.symbols.procedures.knows(name.text))
    reporter_.fail(name.offset, "'{0}' is a process; start it with 'spawn {0}(...);'", name.text);
  const RoutineSyntax& procedure =
      context_.procedures[context_.symbols.procedures.resolve(name.text, reporter_, name.offset)];
  if (std::ranges::count(routines_, &procedure, &Routine::syntax) != 0)
    reporter_.fail(name.offset,
                   "'{}' calls itself, and procedures cannot be recursive; use a loop, or spawn a process",
                   name.text);
  checker_.requireArguments(written, procedure.parameters.size());
  std::vector<Expr> arguments;
  arguments.reserve(procedure.parameters.size());
  for (const TypedName& parameter : procedure.parameters) {
    arguments.push_back(
        checker_.checkStored(written.operands[arguments.size()], checker_.domain(parameter.type)));
  }
  inlineBody(procedure, std::move(arguments));
}

void FlowBuilder::inlineBody(const RoutineSyntax& procedure, std::vector<Expr> arguments) {
  // A call counts even if it leaves no code, or empty procedures could call one another for ever.
  if (++context_.instructions > input::kMaxInstructions)
    input::refuseCodeSize(reporter_, procedure.name.offset);
  const size_t outer = checker_.bindings();
  const Setting sight(checker_.firstVisibleBinding, outer);
  const Setting variables(checker_.scope().firstVisible, checker_.scope().size());
  routines_.push_back({&procedure});
  context_.called.insert(&procedure);
  const bool isStep = atomics_ == 0 && std::ranges::any_of(arguments, [&](const Expr& argument) {
                        return readsSharedState(argument);
                      });
  if (isStep)
    context_.net.noteCorrection(kThirdReading, reporter_.at(current_->token.offset),
                                "arguments that read shared state took no step");
  for (size_t index = 0; index < arguments.size(); ++index) {
    const TypedName& parameter = procedure.parameters[index];
    const Typed local = addLocal(parameter.name, checker_.domain(parameter.type));
    if (isStep) {
      emit({Kind::Assign, {}, std::move(arguments[index]), local.expr});
    } else {
      bindLocal(local, std::move(arguments[index]));
    }
    checker_.bind(parameter.name, local);
  }
  block(procedure.body);
  land(routines_.back().returns, next());
  routines_.pop_back();
  checker_.unbindFrom(outer);
}

/// All the tests of an `if` and its `else if`s are one step.
void FlowBuilder::branch(const StatementSyntax& syntax) {
  Jumps ends;
  for (size_t index = 0; index < syntax.values.size(); ++index) {
    const uint32_t test = emitTest(syntax.values[index]);
    block(syntax.blocks[index]);
    starts_ = false;
    ends.push_back(emitJump());
    at(test).next.push_back(next());
  }
  if (syntax.blocks.size() > syntax.values.size()) block(syntax.blocks.back());
  land(ends, next());
}

void FlowBuilder::either(const StatementSyntax& syntax) {
  const uint32_t fork =
      emit({.kind = Kind::Fork, .name = "either"}, atomics_ == 0 ? Role::Either : Role::Inner);
  if (atomics_ == 0) flow_.nodes[fork].statement = statementIndex(syntax);
  at(fork).next.clear();
  const uint32_t leadsAtomic = atomicStart_;
  Jumps ends;
  for (const Block& branch : syntax.blocks) {
    atomicStart_ = leadsAtomic;
    at(fork).next.push_back(next());
    block(branch);
    ends.push_back(emitJump());
  }
  land(ends, next());
}

uint32_t FlowBuilder::openFor(const Token& variable, const Term& range, bool mayBeUnordered) {
  Typed values = checker_.range(range);
  Typed counter = checker_.scratch(values.type, variable.offset);
  counter.process = values.process;
  Instruction head{Kind::For, {}, std::move(values.expr), Expr::typed(Op::Wildcard, values.type, {}, {})};
  head.variable = counter.expr.index();
  head.unordered = mayBeUnordered && (head.value.op != Op::EveryValue || values.type.hasNames());
  checker_.bind(variable, std::move(counter));
  return emit(std::move(head));
}

void FlowBuilder::closeFor(uint32_t head) {
  const uint32_t tail = emit({.kind = Kind::Next, .index = head}, Role::Inner);
  at(head).index = tail;
  at(head).next.push_back(next());
  at(tail).next = at(head).next;
  checker_.unbindFrom(checker_.bindings() - 1);
}

void FlowBuilder::loop(const StatementSyntax& syntax) {
  const bool isFor = syntax.kind == Written::For;
  if (isFor && atomics_ == 0)
    reporter_.fail(syntax.token.offset,
                   "'for' may stand inside 'atomic' only; put it in one, or count with 'while'");
  const uint32_t head = isFor           ? openFor(syntax.target->token, *syntax.type, true)
                        : atomics_ != 0 ? emit({Kind::Round}, Role::Inner)
                                        : emitJump();
  routines_.back().loops.emplace_back();
  if (syntax.kind == Written::While) {
    const uint32_t test = emitTest(syntax.values[0]);
    at(test).next.push_back(kNoIndex);
    routines_.back().loops.back().breaks.push_back(test);
  }
  block(syntax.blocks[0]);
  Loop jumps = std::move(routines_.back().loops.back());
  routines_.back().loops.pop_back();
  if (!isFor) jumps.continues.push_back(emitJump());
  land(jumps.continues, isFor ? next() : head);
  if (isFor) closeFor(head);
  land(jumps.breaks, next());
}

void FlowBuilder::jump(const StatementSyntax& syntax) {
  Routine& routine = routines_.back();
  if (syntax.kind == Written::Return) return routine.returns.push_back(emitJump());
  if (routine.loops.empty())
    reporter_.fail(syntax.token.offset,
                   "'{}' stands in no loop; to leave a procedure or a process, write 'return;'",
                   syntax.token.text);
  (syntax.kind == Written::Break ? routine.loops.back().breaks : routine.loops.back().continues)
      .push_back(emitJump());
}

}  // namespace pidmc::tnet
