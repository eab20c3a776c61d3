#include "formats/tnet/symbols.hpp"

#include <fmt/core.h>

#include "formats/input/characters.hpp"

namespace pidmc::tnet {
namespace {

template <class Node>
void indexNodes(const std::vector<Node>& nodes, input::NameIndex& index) {
  for (size_t i = 0; i < nodes.size(); ++i) index.add(nodes[i].name, i);
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (!nodes[i].id.empty()) index.add(nodes[i].id, i);
    index.addLabel(nodes[i].label, i);
  }
}

/// The value of the variable's type whose name is nearly the variable's; empty if there is none.
std::string lookalikeOf(const Variable& variable, const Symbols& symbols,
                        const std::unordered_set<std::string>& mentioned) {
  input::Suggestion suggestion(variable.name);
  const Domain& type = variable.domain;
  const bool lower = input::lowerCase(variable.name) == variable.name;
  // These are everyday variables: `n` beside `N`, `s` beside `S`.
  if (lower && variable.name.size() == 1) return {};
  for (const auto& [name, symbol] : symbols.values) {
    if (symbol.kind == Symbol::Kind::Type || symbol.kind == Symbol::Kind::Definition ||
        symbol.domain.kind != type.kind || symbol.domain.enumeration != type.enumeration ||
        !input::isNearMiss(variable.name, name))
      continue;
    // A counter is often named after its bound: `limit` where `LIMIT` is used too, or `step` anywhere near
    // `STEPS`.
    const bool counter = type.kind == Domain::Kind::Int && lower && input::lowerCase(name) != name &&
                         (mentioned.contains(name) || input::lowerCase(name) != variable.name);
    if (!counter) suggestion.consider(name);
  }
  for (const std::string_view word : {"true", "false"}) {
    if (type.kind == Domain::Kind::Bool && input::isNearMiss(variable.name, word)) suggestion.consider(word);
  }
  return suggestion.best();
}

}  // namespace

Symbols::Symbols(const Net& net) {
  indexNodes(net.places, places);
  indexNodes(net.transitions, transitions);
  for (const Constant& constant : net.constants) values[constant.name] = {constant.domain, constant.value};
  using Kind = Symbol::Kind;
  for (const NamedType& type : net.types) earlierTypes.emplace(type.name, type.domain);
  for (uint32_t index = 0; index < net.variables.size(); ++index)
    values[net.variables[index].name] = {net.variables[index].domain, index, Kind::Variable};
  for (uint32_t index = 0; index < net.definitions.size(); ++index)
    values[net.definitions[index].name] = {{}, index, Kind::Definition};
  for (size_t index = 0; index < net.processes.size(); ++index)
    processes.add(net.processes[index].name, index);
  for (size_t index = 0; index < net.labels.size(); ++index) labels.add(net.labels[index], index);
  for (uint32_t enumeration = 0; enumeration < net.enums.size(); ++enumeration) {
    const std::vector<std::string>& names = net.enums[enumeration].members;
    members.emplace_back("member");
    for (size_t i = 0; i < names.size(); ++i) {
      members.back().add(names[i], i);
      values.try_emplace(names[i], Symbol{Domain::members(enumeration, names.size()), static_cast<Value>(i)});
    }
  }
}

const Symbol* Symbols::find(const std::string& name) const {
  const auto found = values.find(name);
  if (found == values.end()) return nullptr;
  return found->second.offset > horizon ? nullptr : &found->second;
}

const Domain* Symbols::findType(const Token& name) const {
  if (!name.isName()) return nullptr;
  if (const auto earlier = earlierTypes.find(name.text); earlier != earlierTypes.end())
    return &earlier->second;
  const Symbol* symbol = find(name.text);
  return symbol != nullptr && symbol->isType() ? &symbol->domain : nullptr;
}

void Symbols::declare(const Token& name, const Symbol& symbol, const input::Reporter& reporter) {
  if (name.text == "_" || name.is("true") || name.is("false") ||
      (symbol.isType() && (name.is("pid") || name.is("bool") || name.is("int")))) {
    reporter.fail(name.offset, "'{}' has a meaning of its own; choose another name", name.text);
  }
  const auto [entry, isNew] = values.try_emplace(name.text, symbol);
  if (!isNew) {
    const bool isValue = !entry->second.isOfState();
    reporter.fail(name.offset, "'{}' is already {}; choose another name", name.text,
                  isValue ? "a constant, a type or an enum member" : "a variable or a function");
  }
  entry->second.offset = name.offset;
}

uint32_t Scope::addScratch(const Domain& domain) {
  entries_.push_back({Variable{"_", domain, false, true}});
  return static_cast<uint32_t>(entries_.size() - 1);
}

uint32_t Scope::open(const Token& name, const Domain& domain, const input::Reporter& reporter) {
  const auto index = static_cast<uint32_t>(entries_.size());
  entries_.push_back({Variable{name.text, domain, false, false, reporter.at(name.offset)}});
  open_.push_back(index);
  visible_[name.text].push_back(index);
  return index;
}

void Scope::closeFrom(size_t first) {
  for (; !open_.empty() && open_.back() >= first; open_.pop_back()) {
    const auto hidden = visible_.find(entries_[open_.back()].variable.name);
    hidden->second.pop_back();
    if (hidden->second.empty()) visible_.erase(hidden);
  }
}

std::optional<uint32_t> Scope::find(const Token& name) const {
  const auto found = visible_.find(name.text);
  if (name.text == "_" || found == visible_.end() || found->second.back() < firstVisible) return std::nullopt;
  return found->second.back();
}

std::vector<Variable> Scope::variables() const {
  std::vector<Variable> result;
  result.reserve(entries_.size());
  for (const Entry& entry : entries_) result.push_back(entry.variable);
  return result;
}

input::Suggestion Scope::suggest(const std::string& name, const Symbols& symbols) const {
  return input::Suggestion(name).considerKeys(visible_).considerKeys(symbols.values);
}

void Scope::warnOfLikelyTypos(const Symbols& symbols, const input::Reporter& reporter) const {
  for (const Entry& entry : entries_) {
    const std::string& name = entry.variable.name;
    const size_t offset = entry.variable.at.offset;
    if (name.starts_with('_') || !reporter.wantsWarnings()) continue;
    const std::string lookalike = entry.implicit ? lookalikeOf(entry.variable, symbols, mentioned_) : "";
    const auto advice = [&] {
      if (!lookalike.empty()) return fmt::format("did you mean '{}'?", lookalike);
      if (entry.asRead.empty()) return suggest(name, symbols).orElse("write '_' if any value will do");
      return fmt::format("if any value will do, write 'read {}' instead of taking and giving the token",
                         entry.asRead);
    };
    if (entry.uses <= 1) {
      reporter.warn(offset, fmt::format("variable '{}' is used only once; {}", name, advice()));
    } else if (!lookalike.empty()) {
      reporter.warn(offset,
                    fmt::format("'{}' is a variable here, and matches any value; {}", name, advice()));
    } else if (entry.implicit && entry.uses <= entry.idleUses + 1) {
      reporter.warn(offset, fmt::format("variable '{}' constrains nothing; {}", name, advice()));
    }
  }
}

}  // namespace pidmc::tnet
