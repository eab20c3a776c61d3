#include "model/evaluator.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/garbage.hpp"

namespace pidmc {
namespace {

/// About a second of work. A value whose body fails takes as long as many that do not.
constexpr uint64_t kMostValuesTried = uint64_t{1} << 25, kValuesPerError = 256;
struct TooManyValues {};

/// The order of tokens and threads depends on the pids' names, so an error in the body counts only if no
/// value decides the quantifier. That keeps the result the same under every reduction.
template <class Decides>
bool someDecides(uint64_t count, const Decides& decides) {
  std::exception_ptr error;
  for (uint64_t index = 0; index < count; ++index) {
    try {
      if (decides(index)) return true;
    } catch (const ModelError&) {
      error = std::current_exception();
    }
  }
  if (error) std::rethrow_exception(error);
  return false;
}

}  // namespace

Value Evaluator::observe(const Expr& expr, Value* variables) {
  try {
    return look(expr, variables);
  } catch (const PoolFull&) {
    throw ModelError(expr.at, "this builds more data than the limit for one step");
  }
}

Value Evaluator::look(const Expr& expr, Value* variables) {
  const auto operand = [&](size_t index) { return value(expr.operands[index], variables); };
  const auto thread = [&]() -> const PidNode& {
    const auto pid = static_cast<size_t>(operand(0));
    return state().pids[pid];
  };
  switch (expr.op) {
    case Op::Root: return 1;
    case Op::Parent:
    case Op::Ancestor:
    case Op::PrevSibling:
    case Op::ElderSibling: {
      const Value first = operand(0), second = operand(1);
      return state().related(expr.op, first, second);
    }
    case Op::Count: return countTokens(expr, variables);
    case Op::Forall:
    case Op::Exists: {
      const Bag& bag = state().places[expr.index()];
      const bool decisive = expr.op == Op::Exists;
      return decisive == someDecides(bag.size(), [&](size_t row) {
               return matches(expr.operands, expr.operands.size() - 1, bag.row(row), variables) &&
                      (operand(expr.operands.size() - 1) != 0) == decisive;
             });
    }
    case Op::ForallIn:
    case Op::ExistsIn:
    case Op::CountIn: return quantify(expr, variables);
    case Op::Threads: return state().threads();
    case Op::Alive: return thread().live;
    case Op::At: {
      const uint32_t point = thread().point;
      return point != kNoIndex && std::ranges::binary_search(state().net->points[point].labels, expr.index());
    }
    case Op::LocalOf: return localOf(expr, variables);
    case Op::Fail: throw ModelError(expr.at, state().net->failures[expr.index()]);
    case Op::Shared: return state().cells[expr.index()];
    case Op::Let: variables[expr.index()] = operand(0); return operand(1);
    default: return lookAtData(expr, variables);
  }
}

/// Nothing interrupts an expression, and nested quantifiers multiply, so the outermost one bounds them all.
Value Evaluator::quantify(const Expr& expr, Value* variables) {
  if (quantifying_) return tryValues(expr, variables);
  struct Outermost {
    ~Outermost() { quantifying = false; }
    bool& quantifying;
  };
  const Outermost outermost{quantifying_ = true};
  valuesTried_ = 0;
  try {
    return tryValues(expr, variables);
  } catch (const TooManyValues&) {
    throw ModelError(
        expr.at, fmt::format("with the quantifiers inside it, this tries more than the limit of {} values",
                             kMostValuesTried));
  }
}

Value Evaluator::tryValues(const Expr& expr, Value* variables) {
  const Range range = rangeOf(expr.operands[0], variables);
  const auto holdsFor = [&](uint64_t index) {
    if (++valuesTried_ > kMostValuesTried) throw TooManyValues();
    variables[expr.index()] = valueAt(range, index);
    try {
      return value(expr.operands[1], variables) != 0;
    } catch (const ModelError&) {
      valuesTried_ += kValuesPerError;
      throw;
    }
  };
  const bool decisive = expr.op == Op::ExistsIn;
  if (expr.op != Op::CountIn)
    return decisive == someDecides(range.size, [&](uint64_t index) { return holdsFor(index) == decisive; });
  Value count = 0;
  for (uint64_t index = 0; index < range.size; ++index) count += holdsFor(index);
  return count;
}

Value Evaluator::lookAtData(const Expr& expr, Value* variables) {
  const Domain& type = *expr.type;
  if (expr.op == Op::Literal) {
    ValuePool::List parts;
    for (const Expr& part : expr.operands) parts.push_back(value(part, variables));
    if (type.kind == Domain::Kind::Array) return pool().filledArray(type, parts[0]);
    return type.kind == Domain::Kind::Set ? pool().set(type.element(), std::move(parts)) : pool().list(parts);
  }
  const Value first = value(expr.operands[0], variables);
  switch (expr.op) {
    case Op::Fit: requireFit(expr, type, first); return first;
    case Op::Field: return pool().item(first, expr.index());
    case Op::Index: return pool().entry(type, first, positionOf(expr, variables));
    case Op::Size: return static_cast<Value>(pool().size(first));
    case Op::Front:
      if (first == ValuePool::kEmptyList) throw ModelError(expr.at, "the queue is empty, and has no front");
      return pool().item(first, 0);
    default: break;
  }
  const Value second = value(expr.operands[1], variables);
  if (expr.op == Op::Member) return pool().has(type.element(), second, first);
  ValuePool::List elements = pool().items(first);
  if (expr.op == Op::Difference) {
    std::erase_if(elements, [&](Value element) { return pool().has(type.element(), second, element); });
    return pool().list(elements);
  }
  for (const Value element : pool().items(second)) elements.push_back(element);
  return pool().set(type.element(), std::move(elements));
}

void Evaluator::requireFit(const Expr& fit, const Domain& type, Value value) {
  const Net& net = *state().net;
  if (value == kNull && type.optional) return;
  // An `int` is checked only when it was optional, so its least value is null here.
  if (value == kNull && (type.kind != Domain::Kind::Int || type.high != Domain{}.high || type.low == kNull))
    throw ModelError(fit.at,
                     fmt::format("this is null, where a value of type '{}' is needed", net.typeName(type)));
  if (!type.holds(value)) {
    throw ModelError(fit.at,
                     fmt::format(fit.value != 0 ? fmt::runtime("the index {} is outside the array's {}")
                                                : fmt::runtime("{} is outside the range {}"),
                                 value, net.typeName(type.withoutNull())));
  }
  if (type.kind == Domain::Kind::Queue && pool().size(value) > type.shape->length)
    throw ModelError(fit.at,
                     fmt::format("{} elements do not fit a '{}'", pool().size(value), net.typeName(type)));
  pool().forEachPart(type, value, [&](const Domain& part, Value inner) {
    if (part != Domain{}) requireFit(fit, part, inner);
  });
}

uint64_t Evaluator::positionOf(const Expr& index, Value* variables) {
  const Value chosen = value(index.operands[1], variables);
  if (index.type->kind == Domain::Kind::Queue) return static_cast<uint64_t>(chosen);
  return index.type->isMap() ? static_cast<uint64_t>(chosen) : pool().rankOf(index.type->index(), chosen);
}

Evaluator::Range Evaluator::rangeOf(const Expr& range, Value* variables) {
  if (range.op == Op::EveryValue) return {range.type.get(), 0, cardinality(*range.type).value()};
  if (range.op == Op::Below) {
    static const Domain kNumbers = Domain::range(0, Domain{}.high);
    return {&kNumbers, 0, static_cast<uint64_t>(value(range.operands[0], variables))};
  }
  if (range.op == Op::Heap) {
    const std::vector<Value> heap = heapOf(state());
    return {nullptr, pool().list({heap.begin(), heap.end()}), heap.size()};
  }
  if (range.op != Op::EveryThread) {
    const Value set = value(range, variables);
    return {nullptr, set, pool().size(set)};
  }
  const State& now = state();
  ValuePool::List threads;
  for (size_t pid = 1; pid < now.pids.size(); ++pid) {
    const uint32_t point = now.pids[pid].point;
    if (range.value == kAnyProcess ? now.pids[pid].live
                                   : point != kNoIndex && now.net->points[point].process == range.value)
      threads.push_back(static_cast<Value>(pid));
  }
  return {nullptr, pool().list(threads), threads.size()};
}

bool Evaluator::matches(const std::vector<Expr>& pattern, size_t columns, const Value* token,
                        Value* variables) {
  for (size_t column = 0; column < columns; ++column) {
    const Expr& wanted = pattern[column];
    if (wanted.op == Op::Bind) {
      variables[wanted.index()] = token[column];
    } else if (wanted.op != Op::Wildcard && value(wanted, variables) != token[column]) {
      return false;
    }
  }
  return true;
}

Value Evaluator::countTokens(const Expr& expr, Value* variables) {
  const Bag& bag = state().places[expr.index()];
  Value sum = 0;
  for (size_t row = 0; row < bag.size(); ++row) {
    if (matches(expr.operands, expr.operands.size(), bag.row(row), variables))
      sum = arithmetic::add(sum, bag.count(row), expr.at);
  }
  return sum;
}

Value Evaluator::localOf(const Expr& expr, Value* variables) {
  const auto pid = static_cast<size_t>(value(expr.operands[0], variables));
  const State& now = state();
  const PidNode& thread = now.pids[pid];
  const Value local =
      thread.point == kNoIndex ? -1 : expr.operands[1 + now.net->points[thread.point].process].value;
  if (local >= 0) return now.cells[thread.frame + static_cast<size_t>(local)];
  if (hasStart(*expr.type)) return pool().start(*expr.type);
  throw ModelError(expr.at,
                   fmt::format("this thread has ended or has no such local, and '{}' has no start value",
                               now.net->typeName(*expr.type)));
}

Value Actor::observe(const Expr& expr, Value* variables) {
  if (expr.op == Op::Local) return state_.cells[cellOf(expr)];
  return expr.op == Op::Fresh ? state_.addChild(self_, false) : Evaluator::observe(expr, variables);
}

std::pair<size_t, Value> Actor::assignment(const Expr& target, Value part, Value* variables) {
  if (target.op == Op::Shared || target.op == Op::Local) return {cellOf(target), part};
  const Expr& whole = target.operands[0];
  if (target.op == Op::Fit) return assignment(whole, part, variables);
  const Value old = value(whole, variables);
  return assignment(whole,
                    target.op == Op::Field
                        ? pool().withItem(old, target.index(), part)
                        : pool().withEntry(*target.type, old, positionOf(target, variables), part),
                    variables);
}

uint32_t Actor::spawn(const Instruction& instruction, Value* variables) {
  const Process& process = state_.net->processes[instruction.index];
  std::vector<Value> arguments;
  arguments.reserve(instruction.arguments.size());
  for (const Expr& argument : instruction.arguments) arguments.push_back(value(argument, variables));
  const uint32_t child = state_.addChild(self_, process.entry != kNoIndex);
  if (process.entry == kNoIndex) return child;
  state_.addFrame(child, process.entry);
  std::ranges::copy(arguments, state_.cells.begin() + state_.pids[child].frame);
  Actor thread(state_, child);
  std::vector<Value> own(process.scratch, child);
  for (const Instruction& assignment : process.start) {
    const Value initial = thread.value(assignment.value, own.data());
    state_.cells[thread.cellOf(assignment.target)] = initial;
  }
  return child;
}

bool hasUnfinishedThread(const State& state) {
  return std::ranges::any_of(state.pids, [&](const PidNode& thread) {
    return thread.point != kNoIndex && !state.net->points[thread.point].isEnd;
  });
}

}  // namespace pidmc
