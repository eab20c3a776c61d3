#include "model/net.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

namespace pidmc {

std::vector<std::string> bindingNames(const Transition& transition) {
  std::vector<std::string> names;
  names.reserve(transition.variables.size());
  for (const Variable& variable : transition.variables) names.push_back(variable.loop ? "" : variable.name);
  size_t number = 0;
  for (std::string& name : names) {
    if (name != "_") continue;
    std::string numbered;
    do {
      numbered = "_" + std::to_string(++number);
    } while (std::find(names.begin(), names.end(), numbered) != names.end());
    name = numbered;
  }
  return names;
}

std::string localName(const Process& process, size_t local) {
  const std::string& name = process.locals[local].name;
  const auto earlier = std::ranges::count(std::span(process.locals).first(local), name, &Local::name);
  return earlier == 0 ? name : fmt::format("{}#{}", name, earlier + 1);
}

std::string Net::diagnostic(Position at, std::string_view severity, std::string_view message) const {
  if (at.source >= sources.size()) return std::string(severity) + ": " + std::string(message);
  return pidmc::diagnostic(sources[at.source], at.offset, severity, message);
}

std::string Net::atLine(Position at, std::string_view message) const {
  const Source& source = sources[at.source];
  return fmt::format("{}:{}: {}", source.name, locate(source, at.offset).line, message);
}

void Net::noteCorrection(uint32_t since, Position at, std::string what) {
  if (std::ranges::count(reading.corrections, since, &Correction::since) == 0)
    reading.corrections.push_back({since, at, std::move(what)});
}

std::string Net::refusalSince(uint32_t since, Position at, std::string_view message) const {
  if (reading.acceptedBy >= since) throw InputError(sources[at.source], at.offset, message);
  return "now refused at " + atLine(at, message);
}

void Net::refuseSince(uint32_t since, Position at, std::string_view message) {
  if (reading.refusal.empty()) reading.refusal = refusalSince(since, at, message);
}

std::string Net::show(const Domain& domain, Value value) const {
  if (domain.optional && value == kNull) return "null";
  if (domain.kind == Domain::Kind::Symmetric) return fmt::format("{}.{}", domain.shape->name, value + 1);
  if (domain.kind == Domain::Kind::Bool) return value != 0 ? "true" : "false";
  if (domain.kind == Domain::Kind::Enum) {
    return enums[domain.enumeration].members.at(static_cast<size_t>(value));
  }
  return std::to_string(value);
}

std::string Net::typeName(const Domain& domain) const {
  using Kind = Domain::Kind;
  if (domain.optional) {
    if (domain.kind == Kind::Unknown) return "null";
    const std::string inner = typeName(domain.withoutNull());
    return domain.isCollection() ? "(" + inner + ")?" : inner + "?";
  }
  switch (domain.kind) {
    case Kind::Int: return domain.isFinite() ? fmt::format("{}..{}", domain.low, domain.high) : "int";
    case Kind::Bool: return "bool";
    case Kind::Enum: return enums[domain.enumeration].name;
    case Kind::Pid: return "pid";
    case Kind::Unknown: return "anything";
    case Kind::Array: return fmt::format("[{}] {}", typeName(domain.index()), typeName(domain.element()));
    case Kind::Set: return "set of " + typeName(domain.element());
    case Kind::Queue: return fmt::format("queue[{}] of {}", domain.shape->length, typeName(domain.element()));
    default: return domain.shape->name;
  }
}

}  // namespace pidmc
