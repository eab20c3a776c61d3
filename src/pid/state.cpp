#include "pid/state.hpp"

#include <algorithm>

#include "model/arcs.hpp"

namespace pidmc {
namespace {

int compareRows(const Value* left, const Value* right, size_t columns) {
  for (size_t column = 0; column < columns; ++column) {
    if (left[column] != right[column]) return left[column] < right[column] ? -1 : 1;
  }
  return 0;
}

/// In `init` the only pid is `1`, which no relation relates to itself.
struct InitialWorld {
  static Value observe(const Expr& expr, Value* /*variables*/) { return expr.op == Op::Root ? 1 : 0; }
};

}  // namespace

size_t Bag::lowerBound(const Value* values, size_t columns) const {
  size_t low = 0;
  for (size_t high = rows_; low < high;) {
    const size_t middle = (low + high) / 2;
    if (compareRows(row(middle), values, columns) < 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

size_t Bag::find(const Value* values) const {
  const size_t index = lowerBound(values, arity_);
  return index < rows_ && compareRows(row(index), values, arity_) == 0 ? index : rows_;
}

Value Bag::total() const {
  Value sum = 0;
  for (size_t index = 0; index < rows_; ++index) sum = saturatingAdd(sum, count(index));
  return sum;
}

void Bag::add(const Value* values, Value change) {
  if (change == 0) return;
  if (rows_ == 0 || compareRows(row(rows_ - 1), values, arity_) < 0) {
    for (size_t column = 0; column < arity_; ++column) cells_.push_back(values[column]);
    cells_.push_back(change);
    ceiling_ = std::max(ceiling_, change);
    ++rows_;
    return;
  }
  const size_t index = lowerBound(values, arity_);
  const auto stride = static_cast<ptrdiff_t>(arity_ + 1);
  auto start = cells_.begin() + static_cast<ptrdiff_t>(index) * stride;
  if (compareRows(row(index), values, arity_) != 0) {
    start = cells_.insert(start, arity_ + 1, 0);
    std::copy_n(values, arity_, start);
    ++rows_;
  }
  Value& multiplicity = start[stride - 1];
  multiplicity = saturatingAdd(multiplicity, change);
  ceiling_ = std::max(ceiling_, multiplicity);
  if (multiplicity == 0) {
    cells_.erase(start, start + stride);
    --rows_;
  }
}

State::State(const Net& net) : pids(1) {
  for (const Place& place : net.places) places.emplace_back(place.columns.size());
}

State State::initial(const Net& net) {
  State state(net);
  state.addPid(0, 1, true);
  InitialWorld world;
  std::vector<Value> variables(net.init.variables.size());
  // Sorting first keeps a large marking that is written out of order from taking quadratic time.
  std::vector<std::vector<Value>> tokens;
  for (const Arc& arc : net.init.gives) {
    forEachInstance(net.init, arc, variables.data(), world, [&](Value weight) {
      if (weight == 0) return true;
      std::vector<Value>& token = tokens.emplace_back(1, arc.place);
      for (size_t column = 0; column < arc.arguments.size(); ++column) {
        token.push_back(givenValue(net, arc, column, variables.data(), world));
      }
      token.push_back(weight);
      return true;
    });
  }
  std::sort(tokens.begin(), tokens.end());
  for (const auto& token : tokens) state.places[static_cast<size_t>(token[0])].add(&token[1], token.back());
  return state;
}

void State::clear() {
  pids.assign(1, PidNode{});
  for (Bag& bag : places) bag.clear();
}

void State::apply(const Step& step) {
  for (const auto& change : step.tokens) places[change.place].add(step.values(change), change.count);
  for (const uint32_t parent : step.spawners) addPid(parent, pids[parent].spawned + 1, true);
  for (const uint32_t thread : step.exits) pids[thread].live = false;
}

Value State::threads() const {
  return std::count_if(pids.begin(), pids.end(), [](const PidNode& pid) { return pid.live; });
}

std::string State::pidText(Value pid) const {
  std::vector<uint64_t> numbers;
  for (auto node = static_cast<size_t>(pid); node != 0; node = pids[node].parent) {
    numbers.push_back(pids[node].number);
  }
  std::string text;
  for (auto number = numbers.rbegin(); number != numbers.rend(); ++number) {
    if (!text.empty()) text += '.';
    text += std::to_string(*number);
  }
  return text;
}

}  // namespace pidmc
