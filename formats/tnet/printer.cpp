#include "formats/tnet/printer.hpp"

#include <fmt/core.h>

#include "formats/input/characters.hpp"
#include "formats/tnet/syntax.hpp"
#include "formats/write_net.hpp"

namespace pidmc {

std::string tnetName(const std::string& name) {
  if (!name.empty() && !input::isDigit(name[0]) && input::leadingWord(name) == name.size()) return name;
  std::string quoted = "\"";
  for (const char c : name) {
    if (c == '"' || c == '\\') quoted += '\\';
    const bool control = input::isAscii(c) && (c < ' ' || c == '\x7F');
    quoted += control ? fmt::format("\\x{:02X}", static_cast<int>(c)) : std::string(1, c);
  }
  return quoted + '"';
}

namespace tnet {
namespace {

char letterOf(Op op) { return op == Op::Globally ? 'G' : op == Op::Finally ? 'F' : 'X'; }

}  // namespace

Printer::Printer(const Net& net) : net_(net), enums_(net.enums) {
  for (const char* word :
       {"_", "true", "false", "root", "threads", "deadlock", "pid", "bool", "int", "forall", "exists"}) {
    globals_.claim(word);
  }
  for (Enumeration& enumeration : enums_) enumeration.name = globals_.claim(enumeration.name);
  for (Enumeration& enumeration : enums_) {
    bool clash = false;
    for (const std::string& member : enumeration.members) clash = clash || globals_.taken(member);
    for (std::string& member : enumeration.members) {
      member = globals_.claim(clash ? fmt::format("{}_{}", enumeration.name, member) : member);
    }
  }
}

std::string Printer::freshVariable(std::string name) {
  if (globals_.taken(name)) name += 'v';
  for (;;) {
    std::string candidate = locals_.claim(name);
    if (!globals_.taken(candidate)) return candidate;
  }
}

void Printer::enter(const Transition& transition) {
  temporal_ = false;
  locals_ = input::UniqueNames();
  variables_ = transition.variables;
  for (Variable& variable : variables_) variable.name = freshVariable(variable.name);
}

void Printer::enter(const Property& property) {
  temporal_ = property.temporal();
  locals_ = input::UniqueNames();
  variables_.assign(property.variables, {});
  for (Variable& variable : variables_) variable.name = freshVariable("x");
}

std::string Printer::valueName(const std::string& name) const {
  const bool reserved = temporal_ && input::isOneOf(name, "G F X U R A E AG AF AX EG EF EX");
  return reserved ? '"' + name + '"' : tnetName(name);
}

std::string Printer::domain(const Domain& domain) const {
  switch (domain.kind) {
    case Domain::Kind::Pid: return "pid";
    case Domain::Kind::Bool: return "bool";
    case Domain::Kind::Enum: return tnetName(enums_[domain.enumeration].name);
    default: return domain.isFinite() ? fmt::format("{}..{}", domain.low, domain.high) : "int";
  }
}

std::string Printer::members(size_t enumeration) const {
  std::string list;
  for (const std::string& member : enums_[enumeration].members)
    list += (list.empty() ? "" : ", ") + tnetName(member);
  return list;
}

/// Nothing for what is made of constants alone, which any type will do for.
std::optional<Domain> Printer::typeOf(const Expr& expr) const {
  switch (expr.op) {
    case Op::Constant: return std::nullopt;
    case Op::Variable: return variables_[expr.index()].domain;
    case Op::Root: return Domain::pid();
    case Op::Successor:
    case Op::Predecessor: return typeOf(expr.operands[0]);
    case Op::Conditional: {
      const auto then = typeOf(expr.operands[1]);
      return then ? then : typeOf(expr.operands[2]);
    }
    case Op::Count:
    case Op::Threads: return Domain{};
    default: return isArithmetic(expr.op) ? Domain{} : Domain::boolean();
  }
}

std::string Printer::expression(const Expr& expr, const Domain& type, int level) {
  Spelt spelt = spell(expr, type);
  return spelt.level < level ? "(" + spelt.text + ")" : std::move(spelt.text);
}

std::string Printer::pattern(size_t place, const std::vector<Expr>& arguments, size_t count) {
  std::string text = tnetName(net_.places[place].name);
  for (size_t i = 0; i < count; ++i) {
    text += i == 0 ? "(" : ", ";
    text += expression(arguments[i], net_.places[place].columns[i]);
  }
  return count == 0 ? text : text + ")";
}

Printer::Spelt Printer::constant(Value value, const Domain& type) const {
  if (type.kind == Domain::Kind::Enum) {
    return {valueName(enums_[type.enumeration].members.at(static_cast<size_t>(value))), kPrimaryLevel};
  }
  return {net_.show(type, value), value < 0 ? kUnaryLevel : kPrimaryLevel};
}

Printer::Spelt Printer::spell(const Expr& expr, const Domain& type) {
  const std::vector<Expr>& operands = expr.operands;
  switch (expr.op) {
    case Op::Constant: return constant(expr.value, type);
    case Op::Bind: variables_[expr.index()].domain = type; [[fallthrough]];
    case Op::Variable: return {variable(expr.index()), kPrimaryLevel};
    case Op::Wildcard: return {"_", kPrimaryLevel};
    case Op::Root: return {"root", kPrimaryLevel};
    case Op::Threads: return {"threads", kPrimaryLevel};
    case Op::Deadlock: return {"deadlock", kPrimaryLevel};
    case Op::Not: return {"!" + expression(operands[0], Domain::boolean(), kUnaryLevel), kUnaryLevel};
    case Op::Negate: return {"-" + expression(operands[0], Domain{}, kUnaryLevel), kUnaryLevel};
    case Op::Count: return {"count(" + pattern(expr.index(), operands, operands.size()) + ")", kPrimaryLevel};
    case Op::Enabled:
      return {"enabled(" + tnetName(net_.transitions[expr.index()].name) + ")", kPrimaryLevel};
    case Op::Conditional:
      return {fmt::format("{} ? {} : {}", expression(operands[0], Domain::boolean(), kConditionalLevel + 1),
                          expression(operands[1], type), expression(operands[2], type, kConditionalLevel)),
              kConditionalLevel};
    case Op::Forall:
    case Op::Exists: {
      // The pattern goes first, since it gives the new variables their types.
      const std::string range = pattern(expr.index(), operands, operands.size() - 1);
      return {fmt::format("{} {}: {}", expr.op == Op::Forall ? "forall" : "exists", range,
                          expression(operands.back(), Domain::boolean())),
              0};
    }
    default: break;
  }
  for (const BinaryOperator& known : kBinaryOperators) {
    if (known.op == expr.op) return infix(expr, known.spelling, known.level);
  }
  return isTemporal(expr.op) ? temporal(expr) : call(expr, type);
}

Printer::Spelt Printer::infix(const Expr& expr, std::string_view spelling, int level) {
  Domain type = *typeOf(expr);
  if (isComparison(expr.op)) {
    const auto left = typeOf(expr.operands[0]);
    type = left ? *left : typeOf(expr.operands[1]).value_or(Domain{});
  }
  const bool toTheRight = groupsToTheRight(expr.op);
  std::string text = expression(expr.operands[0], type, level + (toTheRight ? 1 : 0));
  for (size_t i = 1; i < expr.operands.size(); ++i) {
    text += fmt::format(" {} {}", spelling, expression(expr.operands[i], type, level + (toTheRight ? 0 : 1)));
  }
  return {std::move(text), level};
}

Printer::Spelt Printer::temporal(const Expr& expr) {
  const std::string_view quantifier = expr.op == Op::AllPaths ? "A" : expr.op == Op::SomePath ? "E" : "";
  const Expr& path = quantifier.empty() ? expr : expr.operands[0];
  const std::string first = expression(path.operands[0], Domain::boolean(), kUnaryLevel);
  if (path.op != Op::Until)
    return {fmt::format("{}{} {}", quantifier, letterOf(path.op), first), kUnaryLevel};
  return {fmt::format("{}[{} U {}]", quantifier, first,
                      expression(path.operands[1], Domain::boolean(), kUnaryLevel)),
          kUnaryLevel};
}

Printer::Spelt Printer::call(const Expr& expr, const Domain& type) {
  const bool step = expr.op == Op::Successor || expr.op == Op::Predecessor;
  if (step && type.kind != Domain::Kind::Enum) {
    // Nothing near it tells the enum, so its members are written as numbers.
    return {fmt::format("(({} {} 1) % {})", expression(expr.operands[0], type, kUnaryLevel),
                        expr.op == Op::Successor ? '+' : '-', expr.value),
            kPrimaryLevel};
  }
  std::string text;
  for (const Function& function : kFunctions) {
    if (function.op == expr.op) text = function.name;
  }
  for (size_t i = 0; i < expr.operands.size(); ++i) {
    text += i == 0 ? "(" : ", ";
    text += expression(expr.operands[i], step ? type : Domain{});
  }
  return {text + ")", kPrimaryLevel};
}

}  // namespace tnet
}  // namespace pidmc
