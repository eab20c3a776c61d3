#include "logic/atoms.hpp"

namespace pidmc {
namespace {

uint64_t hashOf(const Expr& expr) {
  uint64_t hash = static_cast<uint64_t>(expr.value) * 64 + static_cast<uint64_t>(expr.op);
  for (const Expr& operand : expr.operands) hash = hash * 0x100000001B3ULL + hashOf(operand);
  return hash;
}

}  // namespace

Atoms::Atoms(const std::vector<Property>& properties) {
  for (const Property& property : properties) {
    if (property.temporal() && property.followed.empty() && !property.isRefused)
      collect(property.formula, property.variables);
  }
}

void Atoms::collect(const Expr& expr, uint32_t variables) {
  if (expr.op == Op::Not || isTemporal(expr)) {
    for (const Expr& operand : expr.operands) collect(operand, variables);
  } else if (find(expr).atom == atoms_.size()) {
    byHash_.emplace(hashOf(expr), static_cast<uint32_t>(atoms_.size()));
    atoms_.push_back({expr, variables});
  }
}

Atoms::Literal Atoms::find(const Expr& expr) const {
  if (expr.op == Op::Not) {
    const Literal inner = find(expr.operands[0]);
    return {inner.atom, !inner.positive};
  }
  for (auto [entry, end] = byHash_.equal_range(hashOf(expr)); entry != end; ++entry) {
    if (atoms_[entry->second].expr == expr) return {entry->second, true};
  }
  return {static_cast<uint32_t>(atoms_.size()), true};
}

}  // namespace pidmc
