#include "formats/tnet/program_reader.hpp"

#include <fmt/core.h>

#include "formats/input/build.hpp"
#include "formats/input/limits.hpp"
#include "passes/liveness.hpp"
#include "passes/loop_order.hpp"

namespace pidmc::tnet {

ProgramReader::ProgramReader(Net& net, Symbols& symbols, Lexer& lexer, Parser& parser, Checker& init)
    : net_(net),
      symbols_(symbols),
      lexer_(lexer),
      reporter_(lexer.reporter()),
      parser_(parser),
      init_(init),
      code_{net, symbols, lexer} {
  symbols.completeDefinition = [this](const Token& use, size_t index) { completeDefinition(use, index); };
  init.anyValue = [this](const Domain& type) {
    code_.namedByAny.insert(type.enumeration);
    return Expr::constant(0);
  };
  init.makesPids = true;
}

void ProgramReader::variable() {
  net_.isProgram = true;
  const Token name = parser_.variableHead();
  const Term written = parser_.type();
  const Domain type = init_.domain(written);
  input::requireValues(type, reporter_, written.token.offset);
  sharedScalars_ += type.traits().scalars;
  if (sharedScalars_ > input::kMaxScalars)
    reporter_.fail(name.offset, "the shared variables pass the limit of {} parts", input::kMaxScalars);
  std::optional<Term> value;
  if (lexer_.accept("=")) value = parser_.expression();
  Expr initial = init_.initialValue(name, type, value ? &*value : nullptr);
  symbols_.declare(name, {type, static_cast<Value>(net_.variables.size()), Symbol::Kind::Variable},
                   reporter_);
  net_.variables.push_back({name.text, type, std::move(initial), reporter_.at(name.offset)});
}

Domain ProgramReader::record(const Token& name) {
  std::vector<std::string> fields;
  std::vector<Domain> types;
  for (const TypedName& field : parser_.typedNames("a name for the field", "}")) {
    fields.push_back(field.name.text);
    types.push_back(init_.domain(field.type));
    input::requireValues(types.back(), reporter_, field.type.token.offset);
  }
  if (fields.empty())
    reporter_.fail(name.offset, "this record has no field; give it one, as in 'record { a: bool }'");
  Domain type = Domain::record(name.text, std::move(fields), std::move(types));
  init_.requireSmall(type, name.offset);
  return type;
}

Domain ProgramReader::symmetric(const Token& name) {
  net_.isProgram = true;
  const Term written = parser_.expression();
  const Value count = init_.constantInteger(written);
  if (count < 1 || count > static_cast<Value>(input::kMaxSymmetricValues))
    reporter_.fail(written.token.offset, "a symmetric type has from 1 to the limit of {} values, and not {}",
                   input::kMaxSymmetricValues, count);
  symmetricValues_ += static_cast<uint64_t>(count);
  if (symmetricValues_ > input::kMaxScalars)
    reporter_.fail(name.offset, "the symmetric types pass the limit of {} values together",
                   input::kMaxScalars);
  return net_.symmetric.emplace_back(
      Domain::symmetric(name.text, static_cast<uint32_t>(net_.symmetric.size()), count));
}

void ProgramReader::constant(const Token& name, Typed value, size_t variables) {
  symbols_.declare(name, {value.type, static_cast<Value>(net_.definitions.size()), Symbol::Kind::Definition},
                   reporter_);
  net_.definitions.push_back(
      {name.text, {}, value.type, std::move(value.expr), static_cast<uint32_t>(variables)});
}

RoutineSyntax ProgramReader::head(std::string_view what) {
  RoutineSyntax routine{lexer_.name(what)};
  lexer_.expect("(");
  routine.parameters = parser_.typedNames("a name for the parameter", ")");
  return routine;
}

void ProgramReader::definition() {
  RoutineSyntax routine = head("a name for the function");
  lexer_.expect("=");
  routine.value = parser_.expression();
  symbols_.declare(routine.name, {{}, static_cast<Value>(net_.definitions.size()), Symbol::Kind::Definition},
                   reporter_);
  net_.definitions.push_back({routine.name.text});
  uncheckedDefinitions_.emplace(net_.definitions.size() - 1, std::move(routine));
}

/// Taken in order, each finds its own callees done, so a long chain needs no deep stack.
std::map<size_t, Token> ProgramReader::earlierCallees(size_t index) const {
  std::map<size_t, Token> callees;
  std::vector<std::pair<const Term*, size_t>> due{{&*uncheckedDefinitions_.at(index).value, index}};
  while (!due.empty()) {
    const auto [term, caller] = due.back();
    due.pop_back();
    for (const Term& operand : term->operands) due.emplace_back(&operand, caller);
    const Symbol* symbol = term->kind == Term::Kind::Call ? symbols_.find(term->token.text) : nullptr;
    if (symbol == nullptr || symbol->kind != Symbol::Kind::Definition) continue;
    const auto callee = uncheckedDefinitions_.find(static_cast<size_t>(symbol->value));
    if (callee != uncheckedDefinitions_.end() && callee->first < caller &&
        callees.emplace(callee->first, term->token).second)
      due.emplace_back(&*callee->second.value, callee->first);
  }
  return callees;
}

void ProgramReader::completeDefinition(const Token& use, size_t index) {
  const auto unchecked = uncheckedDefinitions_.find(index);
  if (unchecked == uncheckedDefinitions_.end()) return;
  if (definitionsUnderWay_.contains(index))
    reporter_.fail(use.offset, "'{}' calls itself, and functions cannot be recursive", use.text);
  // A formula that fails is read again in other spellings, so this has to be undone after an error too.
  std::set<size_t> underWay = definitionsUnderWay_;
  underWay.insert(index);
  const Setting started(definitionsUnderWay_, std::move(underWay));
  // Each may be as deep as an expression, and all of them are on the stack.
  constexpr size_t kDeepestForwardCalls = 16;
  if (definitionsUnderWay_.size() > kDeepestForwardCalls)
    reporter_.fail(use.offset,
                   "too many functions are used before they are declared; declare this one earlier");
  const Setting everything(symbols_.horizon, UINT32_MAX);
  for (const auto& [callee, call] : earlierCallees(index)) completeDefinition(call, callee);
  Checker checker(net_, symbols_, reporter_, Checker::Context::Definition);
  std::vector<Domain> parameters;
  for (const TypedName& parameter : unchecked->second.parameters) {
    parameters.push_back(checker.domain(parameter.type));
    checker.bind(parameter.name, checker.scratch(parameters.back(), parameter.name.offset));
  }
  checker.self = checker.scope().addScratch(Domain::pid());
  Typed value = checker.check(*unchecked->second.value);
  net_.definitions[index] = {unchecked->second.name.text, std::move(parameters), value.type,
                             std::move(value.expr), static_cast<uint32_t>(checker.scope().size())};
  uncheckedDefinitions_.erase(unchecked);
}

void ProgramReader::declareLabels(const Block& block, std::set<std::string>& own) {
  for (const StatementSyntax& statement : block) {
    for (const Token& label : statement.labels) {
      if (!own.insert(label.text).second)
        reporter_.fail(label.offset, "there is a label '{}' here already; choose another name", label.text);
      if (symbols_.labels.add(label.text, net_.labels.size())) net_.labels.push_back(label.text);
    }
    if (statement.kind == StatementSyntax::Kind::Spawn) spawned_.insert(statement.values[0].token.text);
    for (const Block& inner : statement.blocks) declareLabels(inner, own);
  }
}

void ProgramReader::procedure() {
  RoutineSyntax routine = head("a name for the procedure");
  symbols_.procedures.declare(routine.name.text, code_.procedures.size(), reporter_, routine.name.offset);
  if (lexer_.peek().is(":") || lexer_.peek().is("->"))
    lexer_.expected(
        "'{' (a procedure has no result; store it in a variable, or use 'def' for an expression)");
  routine.body = parser_.block();
  std::set<std::string> labels;
  declareLabels(routine.body, labels);
  code_.procedures.push_back(std::move(routine));
}

void ProgramReader::process() {
  net_.isProgram = true;
  RoutineSyntax routine = head("a name for the process");
  const Token& name = routine.name;
  if (symbols_.places.knows(name.text))
    reporter_.fail(name.offset, "there is a place '{}' already; choose another name", name.text);
  symbols_.processes.declare(name.text, net_.processes.size(), reporter_, name.offset);
  Process process{name.text, reporter_.at(name.offset), static_cast<uint32_t>(routine.parameters.size())};
  for (const TypedName& parameter : routine.parameters)
    process.locals.push_back({parameter.name.text, init_.domain(parameter.type)});
  net_.processes.push_back(std::move(process));
  routine.body = parser_.block();
  std::set<std::string> labels;
  declareLabels(routine.body, labels);
  processes_.push_back(std::move(routine));
}

void ProgramReader::survey(const Block& block, std::set<uint32_t>& labels, std::vector<uint32_t>& called) {
  for (const StatementSyntax& statement : block) {
    for (const Token& label : statement.labels) labels.insert(symbols_.labels.find(label.text).value());
    for (const Block& inner : statement.blocks) survey(inner, labels, called);
    const auto procedure = statement.kind == StatementSyntax::Kind::Call
                               ? symbols_.procedures.find(statement.values[0].token.text)
                               : std::nullopt;
    if (procedure && std::ranges::count(called, *procedure) == 0) called.push_back(*procedure);
  }
}

void ProgramReader::checkProcesses() {
  for (size_t index = 0; index < processes_.size(); ++index) {
    std::set<uint32_t> labels;
    std::vector<uint32_t> called;
    survey(processes_[index].body, labels, called);
    for (size_t done = 0; done < called.size(); ++done)
      survey(code_.procedures[called[done]].body, labels, called);
    net_.processes[index].labels.assign(labels.begin(), labels.end());
  }
  for (size_t index = 0; index < processes_.size(); ++index) {
    Checker checker(net_, symbols_, reporter_, Checker::Context::Statement);
    checker.self = checker.scope().addScratch(Domain::pid());
    Process& process = net_.processes[index];
    flows_.push_back(FlowBuilder(code_, checker, process.locals)
                         .process(processes_[index], spawned_.contains(process.name) || spawnsInTransitions));
    process.scratch = static_cast<uint32_t>(checker.scope().size());
    checker.scope().warnOfLikelyTypos(symbols_, reporter_);
  }
}

void ProgramReader::addDoBlock(const Block& block, Transition& transition, Checker& checker) {
  net_.isProgram = true;
  std::set<std::string> labels;
  declareLabels(block, labels);
  checker.enterStatements();
  if (transition.threads.size() == 1) checker.self = transition.threads[0];
  const input::Flow flow = FlowBuilder(code_, checker, transition.locals).doBlock(block);
  transition.body = input::bodyOf(flow);
}

void ProgramReader::addFirstThreads(const ArcSyntax& syntax, size_t loop) {
  const size_t offset = syntax.pattern.token.offset;
  if (++initRounds_ > 16 * input::kMaxScalars)
    reporter_.fail(offset, "'init' ranges over too many values; use smaller domains");
  if (loop < syntax.loops.size()) {
    const Ranging& ranging = syntax.loops[loop];
    if (loop == input::kMaxStatementDepth)
      reporter_.fail(ranging.variable.offset, "these loops are nested deeper than the limit of {} levels",
                     input::kMaxStatementDepth);
    const Domain type = init_.domain(ranging.domain);
    if (!type.isFinite())
      reporter_.fail(ranging.domain.token.offset,
                     "'init' ranges over a range, 'bool', an enum or a symmetric type");
    if (type.kind == Domain::Kind::Symmetric)
      code_.siblingLoops[type.enumeration].insert(ranging.variable.offset);
    for (uint64_t rank = 0; rank < cardinality(type); ++rank) {
      init_.bind(ranging.variable, {Expr::constant(type.low + static_cast<Value>(rank)), type});
      addFirstThreads(syntax, loop + 1);
      init_.unbindFrom(init_.bindings() - 1);
    }
    return;
  }
  const auto constantOf = [&](const std::optional<Term>& term, const Domain& type) {
    if (!term) return Value{1};
    const Expr value = init_.checkAs(*term, type);
    if (uses(value, Op::Shared) || uses(value, Op::Fresh) || uses(value, Op::Root))
      reporter_.fail(term->token.offset, "the number of first threads must be a constant");
    return init_.valueOf(value);
  };
  const Instruction spawn = FlowBuilder::spawnOf(syntax.pattern, code_, init_);
  const Value count =
      constantOf(syntax.condition, Domain::boolean()) != 0 ? constantOf(syntax.weight, Domain{}) : 0;
  if (count < 0) reporter_.fail(offset, "there cannot be {} threads; write a number from 0 up", count);
  uint64_t each = 1;
  for (const Local& local : net_.processes[spawn.index].locals) each += local.domain.traits().scalars;
  threadScalars_ +=
      std::min(saturatedProduct(each, static_cast<uint64_t>(count)), 2 * input::kMaxScalars + 1);
  if (threadScalars_ > 2 * input::kMaxScalars)
    reporter_.fail(offset, "the first threads and their locals pass the limit of {} parts; start fewer",
                   2 * input::kMaxScalars);
  net_.firstThreads.insert(net_.firstThreads.end(), static_cast<size_t>(count), spawn);
}

/// One loop in `init` gives each value a sibling, which shows no order by itself. A loop in a step can run
/// twice.
bool ProgramReader::ordersSymmetricValues() {
  for (const Arc& arc : net_.init.gives) {
    if (std::ranges::none_of(arc.arguments, [](const Expr& argument) { return uses(argument, Op::Fresh); }))
      continue;
    for (const uint32_t loop : arc.loops) {
      const Variable& variable = net_.init.variables[loop];
      if (variable.domain.kind == Domain::Kind::Symmetric)
        code_.siblingLoops[variable.domain.enumeration].insert(variable.at.offset);
    }
  }
  return net_.spawnsBySymmetricValue || std::ranges::any_of(code_.siblingLoops, [&](const auto& entry) {
           const auto& [type, loops] = entry;
           return cardinality(net_.symmetric[type]) > 1 &&
                  (loops.size() > 1 || code_.namedByAny.contains(type));
         });
}

void ProgramReader::finish() {
  while (!uncheckedDefinitions_.empty())
    completeDefinition(Token(uncheckedDefinitions_.begin()->second.name),
                       uncheckedDefinitions_.begin()->first);
  const size_t variables = net_.variables.size();
  for (const RoutineSyntax& procedure : code_.procedures) {
    if (code_.called.contains(&procedure)) continue;
    Checker checker(net_, symbols_, reporter_, Checker::Context::Statement);
    checker.self = checker.scope().addScratch(Domain::pid());
    checker.makesPids = true;
    std::vector<Local> locals;
    FlowBuilder(code_, checker, locals).procedure(procedure);
  }
  net_.variables.resize(variables);
  input::addSteps(flows_, net_, reporter_);
  findLiveLocals(net_);
  proveLoopOrders(net_);
  net_.ordersSymmetricValues = ordersSymmetricValues();
  if (!net_.processes.empty() && net_.firstThreads.empty() && spawned_.empty()) {
    reporter_.warn(net_.processes[0].at.offset,
                   fmt::format("no thread is ever started; add 'init {}({});'", net_.processes[0].name,
                               net_.processes[0].parameters == 0 ? "" : "..."));
  }
}

}  // namespace pidmc::tnet
