// The Parser's variables and types.
#include <fmt/core.h>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/promela/parser.hpp"
#include "formats/promela/ranges.hpp"

namespace pidmc::promela {

bool Parser::startsDeclaration() const {
  return peek().kind == Token::Kind::Word &&
         (input::isOneOf(peek().text, "bit bool byte pid short int unsigned mtype chan hidden show local") ||
          (structureNames_.contains(peek().text) && peek(1).kind == Token::Kind::Word));
}

Type Parser::type() {
  if (accept("bit") || accept("bool")) return {Type::Kind::Unsigned, 1};
  if (accept("byte") || accept("pid")) return {};
  if (accept("unsigned")) return {Type::Kind::Unsigned, 0};
  if (accept("short")) return {Type::Kind::Signed, 16};
  if (accept("int")) return {Type::Kind::Signed, 32};
  if (accept("chan")) return {Type::Kind::Chan};
  if (accept("mtype")) {
    const Token kind = accept(":") ? name("the name of an mtype") : Token{};
    const auto known = std::ranges::find(program_.mtypes, kind.text, &Mtype::name);
    if (known == program_.mtypes.end()) throw Mistake{kind.at, "there is no 'mtype:" + kind.text + "'"};
    return {Type::Kind::Mtype, 8, static_cast<uint32_t>(known - program_.mtypes.begin())};
  }
  if (!structureNames_.contains(peek().text)) expected("a type");
  return {Type::Kind::Structure, 0, structureNames_.at(next().text)};
}

void Parser::declarations(bool isField, FunctionRef<void(uint32_t, size_t)> declared) {
  const bool isHidden = accept("hidden");
  if (!accept("show")) accept("local");
  const size_t firstToken = at_;
  const Type common = type();
  for (bool isFirst = true;; isFirst = false) {
    const size_t start = isFirst ? firstToken : at_;
    Declaration one = declarator(common);
    one.isField = isField;
    one.isHidden = isHidden && proctype_ == nullptr;
    declared(declare(std::move(one)), start);
    if (!peek().is(",")) return;
    next();
    // Parameters may be listed with commas alone.
    if (startsDeclaration()) return void(--at_);
  }
}

Declaration Parser::declarator(Type declared) {
  const Token& given = name("the name of a variable");
  Declaration result{given.text, given.at, declared};
  result.origin = given.origin;
  if (declared.kind == Type::Kind::Unsigned && declared.bits == 0) {
    expect(":");
    result.type.bits = static_cast<uint32_t>(constant("the number of bits", 1, 31));
  } else if (accept("[")) {
    result.length = static_cast<uint32_t>(size("the length of an array", 1, input::kMaxScalars));
    expect("]");
    if (declared.bits == 1) result.type = {.isWidenedBit = true};
  }
  if (accept("=")) initialValue(result);
  return result;
}

void Parser::initialValue(Declaration& declared) {
  if (declared.type.kind == Type::Kind::Structure)
    return program_.warnings.push_back(
        {expression().at,
         "this has no effect, here or in Spin: a structure takes its initial values from its typedef"});
  if (declared.type.kind == Type::Kind::Chan && peek().is("[")) {
    declared.channel = channelType();
    return;
  }
  declared.isList = declared.length != 0 && accept("{");
  do {
    declared.initial.push_back(scalar(expression()));
  } while (declared.isList && accept(","));
  if (declared.isList) expect("}");
  if (declared.isList && declared.initial.size() > declared.length)
    throw Mistake{declared.initial[declared.length].at, "the array has no room for this value"};
}

ChannelType Parser::channelType() {
  const Position at = peek().at;
  expect("[");
  ChannelType made{static_cast<uint32_t>(constant("the capacity of a channel", 0, input::kMaxScalars))};
  expect("]");
  expect("of");
  expect("{");
  do {
    const Type field = type();
    if (field.kind == Type::Kind::Unsigned && field.bits == 0)
      throw Mistake{at, "a message has no 'unsigned' field"};
    if (field.kind != Type::Kind::Structure) {
      made.fields.push_back(field);
      continue;
    }
    for (const uint32_t part : program_.structures[field.index].fields) {
      for (const Term& scalar : program_.scalarsOf({Term::Kind::Variable, at, part}))
        made.fields.push_back(program_.declarations[scalar.declaration()].type);
    }
    if (made.fields.size() > input::kMaxColumns) break;
  } while (accept(","));
  if (made.fields.size() > input::kMaxColumns)
    throw Mistake{at, fmt::format("a message passes the limit of {} fields", input::kMaxColumns)};
  expect("}");
  if (made.fields.size() == 1 && made.fields[0].bits == 1) made.fields[0] = {.isWidenedBit = true};
  return made;
}

/// A constant or, as Spin allows, the initial value of a variable.
Value Parser::size(const std::string& what, Value low, Value high) {
  const std::optional<uint32_t> variable = peek(1).is("]") ? lookUp(peek().text) : std::nullopt;
  if (!variable) return constant(what, low, high);
  const std::vector<Term>& initial = program_.declarations[*variable].initial;
  const Value value = std::max<Value>(initial.empty() ? 0 : constantValue(initial[0]).value_or(0), 1);
  if (value > high) return constant(what, low, high);
  program_.warnings.push_back(
      {next().at, fmt::format("{} cannot vary, and is taken to be {}, as in Spin", what, value)});
  return value;
}

uint32_t Parser::declare(Declaration declared) {
  const auto index = static_cast<uint32_t>(program_.declarations.size());
  if (program_.scalarsIn(declared) > input::kMaxScalars)
    throw Mistake{declared.at, fmt::format("this passes the limit of {} values", input::kMaxScalars)};
  if (!scopes_.back().emplace(declared.name, index).second ||
      (!declared.isField && mtypeValues_.contains(declared.name)))
    throw Mistake{declared.at, "'" + declared.name + "' is declared twice"};
  if (!declared.isField && proctype_ != nullptr && proctypeIndex_ == kNoIndex) {
    proctype_->obstacle = {declared.at, "this claim has a variable, and pidmc's claims only watch the model"};
  } else if (!declared.isField) {
    declared.proctype = proctypeIndex_;
    std::vector<uint32_t>& list = proctype_ != nullptr ? proctype_->locals : program_.globals;
    list.push_back(index);
    if (proctype_ != nullptr && list.size() > input::kMaxLocals)
      throw Mistake{declared.at, fmt::format("this passes the limit of {} locals", input::kMaxLocals)};
  }
  program_.declarations.push_back(std::move(declared));
  return index;
}

/// What an inline has declared is hidden from its arguments, unless they can mean nothing else.
std::optional<uint32_t> Parser::lookUp(const std::string& name, uint32_t origin) const {
  std::optional<uint32_t> hidden;
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
    const auto found = scope->find(name);
    if (found == scope->end() || program_.declarations[found->second].isField) continue;
    if (program_.declarations[found->second].origin <= origin) return found->second;
    if (!hidden) hidden = found->second;
  }
  return hidden;
}

}  // namespace pidmc::promela
