#include "model/net.hpp"

#include <algorithm>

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

std::string Net::diagnostic(Position at, std::string_view severity, std::string_view message) const {
  if (at.source >= sources.size()) return std::string(severity) + ": " + std::string(message);
  return pidmc::diagnostic(sources[at.source], at.offset, severity, message);
}

std::string Net::show(const Domain& domain, Value value) const {
  if (domain.kind == Domain::Kind::Bool) return value != 0 ? "true" : "false";
  if (domain.kind == Domain::Kind::Enum) {
    return enums[domain.enumeration].members.at(static_cast<size_t>(value));
  }
  return std::to_string(value);
}

}  // namespace pidmc
