#include "formats/tnet/symbols.hpp"

#include <fmt/core.h>

namespace pidmc::tnet {
namespace {

template <class Node>
void indexNodes(const std::vector<Node>& nodes, input::NameIndex& index) {
  for (size_t i = 0; i < nodes.size(); ++i) index.add(nodes[i].name, i);
  for (size_t i = 0; i < nodes.size(); ++i) {
    if (!nodes[i].id.empty()) index.add(nodes[i].id, i);
  }
}

}  // namespace

Symbols::Symbols(const Net& net) {
  indexNodes(net.places, places);
  indexNodes(net.transitions, transitions);
  for (const Constant& constant : net.constants) values[constant.name] = {constant.domain, constant.value};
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
  return found == values.end() ? nullptr : &found->second;
}

void Symbols::declare(const Token& name, const Symbol& symbol, const input::Reporter& reporter) {
  if (name.text == "_" || name.is("true") || name.is("false") ||
      (symbol.isType && (name.is("pid") || name.is("bool") || name.is("int")))) {
    reporter.fail(name.offset, fmt::format("'{}' has a meaning of its own; choose another name", name.text));
  }
  if (!values.try_emplace(name.text, symbol).second) {
    reporter.fail(
        name.offset,
        fmt::format("'{}' is already a constant, a type or an enum member; choose another name", name.text));
  }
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
  if (name.text == "_" || found == visible_.end()) return std::nullopt;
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

void Scope::warnOfSingleUses(const Symbols& symbols, const input::Reporter& reporter) const {
  for (const Entry& entry : entries_) {
    const std::string& name = entry.variable.name;
    if (entry.uses > 1 || name.starts_with('_') || !reporter.wantsWarnings()) continue;
    reporter.warn(entry.variable.at.offset,
                  fmt::format("variable '{}' is used only once; {}", name,
                              suggest(name, symbols).orElse("write '_' if any value will do")));
  }
}

}  // namespace pidmc::tnet
