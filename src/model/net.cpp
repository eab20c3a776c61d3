#include "model/net.hpp"

namespace pidmc {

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
