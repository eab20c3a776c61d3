#include "decide/solver.hpp"

namespace pidmc::deciding {
namespace {

void append(const Condition& condition, Message& message) {
  if (condition.kind == Condition::Kind::Dead || condition.kind == Condition::Kind::Alive)
    throw std::logic_error("a solver was asked about deadlocks");
  message.insert(message.end(),
                 {Value(condition.kind), std::ssize(condition.parts) + std::ssize(condition.sum)});
  for (const Condition& part : condition.parts) append(part, message);
  for (const auto& [slot, factor] : condition.sum) message.insert(message.end(), {slot, factor});
  if (condition.kind == Condition::Kind::AtMost) message.push_back(condition.most);
}

}  // namespace

void Solver::require(const Condition& condition) {
  orders_.push_back(Value(Order::Require));
  append(condition, orders_);
}

void Solver::require(const Inequality& inequality, std::optional<uint32_t> name) {
  Condition both{.parts = {{Condition::Kind::AtMost, inequality.sum, inequality.most}}};
  if (inequality.isEquation)
    both.parts.push_back({Condition::Kind::AtMost, opposite(inequality.sum), -inequality.most});
  if (!name) return require(both);
  orders_.insert(orders_.end(), {Value(Order::RequireNamed), *name});
  append(both, orders_);
}

Solver::Answer Solver::solve(const Condition& condition, Budget& budget) {
  if (!child_) {
    child_.emplace(budget.memory);
    sent_ = 0;
  }
  Message request(orders_.begin() + static_cast<ptrdiff_t>(std::exchange(sent_, orders_.size())),
                  orders_.end());
  request.push_back(Value(Order::Solve));
  append(condition, request);
  const Message reply = child_->ask(request, budget).value_or(Message());
  if (reply.empty()) {
    child_.reset();
    return Answer::Unknown;
  }
  if (reply[0] == 0) {
    needed.assign(reply.begin() + 1, reply.end());
    return Answer::Unsolvable;
  }
  solution.assign(reply.begin() + 1, reply.end());
  return Answer::Solvable;
}

}  // namespace pidmc::deciding
