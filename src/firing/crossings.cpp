#include "firing/crossings.hpp"

#include <set>

#include "model/analysis.hpp"

namespace pidmc {
namespace {

/// 8 MiB for each thread. Past that, a step has so many different ends that leaving out the others saves
/// little.
constexpr size_t kMostCrossingValues = size_t{1} << 20;

}  // namespace

const std::vector<size_t>& Crossings::variablesAt(uint32_t at) {
  const auto [known, isNew] = variables_.try_emplace(at);
  if (!isNew) return known->second;
  std::set<size_t> set, read;
  for (const Instruction& instruction : body_) {
    set.insert(instruction.variable);
    for (const Expr& argument : instruction.arguments) {
      if (argument.op == Op::Bind) set.insert(argument.index());
    }
  }
  std::vector<bool> seen(body_.size());
  for (std::vector<uint32_t> due{at}; !due.empty();) {
    const uint32_t index = due.back();
    due.pop_back();
    if (seen[index]) continue;
    seen[index] = true;
    due.insert(due.end(), body_[index].next.begin(), body_[index].next.end());
    forEachExpression(body_[index], [&](const Expr& expr) {
      contains(expr, [&](const Expr& part) {
        if (part.op == Op::Variable && set.contains(part.index())) read.insert(part.index());
        return false;
      });
    });
  }
  return known->second = {read.begin(), read.end()};
}

std::optional<Crossings::Visit> Crossings::visit(uint32_t at, const State& state, const Value* variables,
                                                 std::vector<Value> more) {
  std::vector<Value> key{at, std::ssize(more), std::ssize(state.cells), std::ssize(state.pids)};
  key.insert(key.end(), more.begin(), more.end());
  key.insert(key.end(), state.cells.begin(), state.cells.end());
  for (const size_t variable : variablesAt(at)) key.push_back(variables[variable]);
  for (const PidNode& pid : state.pids) key.insert(key.end(), {pid.parent, pid.point});
  for (const Bag& bag : state.places) {
    key.push_back(static_cast<Value>(bag.size()));
    key.insert(key.end(), bag.row(0), bag.row(bag.size()));
  }
  if (const auto known = numbers_.find(key); known != numbers_.end()) return Visit{known->second, false};
  if (values_ > kMostCrossingValues) return std::nullopt;
  values_ += key.size();
  return Visit{numbers_.emplace(std::move(key), numbers_.size()).first->second, true};
}

}  // namespace pidmc
