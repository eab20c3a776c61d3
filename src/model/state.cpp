#include "model/state.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace pidmc {
namespace {

int compareRows(const Value* left, const Value* right, size_t columns) {
  for (size_t column = 0; column < columns; ++column) {
    if (left[column] != right[column]) return left[column] < right[column] ? -1 : 1;
  }
  return 0;
}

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

State::State(const Net& model) : net(&model), pids(1), pool(std::make_shared<ValuePool>()) {
  for (const Place& place : model.places) places.emplace_back(place.columns.size());
}

void State::clear() {
  pids.assign(1, PidNode{});
  for (Bag& bag : places) bag.clear();
  cells.clear();
  if (pool->cells() > 1) pool = std::make_shared<ValuePool>();
}

void State::addFrame(uint32_t pid, uint32_t point) {
  pids[pid].point = point;
  pids[pid].frame = static_cast<uint32_t>(cells.size());
  for (const Local& local : net->processes[net->points[point].process].locals)
    cells.push_back(pool->start(local.domain));
}

void State::apply(const Step& step) {
  if (step.after != nullptr) *this = *step.after;
  if (net->isProgram) return;
  for (const auto& change : step.tokens) places[change.place].add(step.values(change), change.count);
  for (const uint32_t parent : step.spawners) addChild(parent, true);
  for (const uint32_t thread : step.exits) endThread(thread);
}

void State::forEachValue(FunctionRef<void(const Domain&, Value)> visit) const {
  forEachSharedValue(visit);
  for (const PidNode& thread : pids)
    forEachKeptLocal(*net, thread,
                     [&](uint32_t /*local*/, const Domain& type, size_t cell) { visit(type, cells[cell]); });
}

void State::forEachSharedValue(FunctionRef<void(const Domain&, Value)> visit) const {
  for (size_t index = 0; index < net->variables.size(); ++index)
    visit(net->variables[index].domain, cells[index]);
  for (size_t place = 0; place < places.size(); ++place) {
    for (size_t row = 0; row < places[place].size(); ++row) {
      for (size_t column = 0; column < places[place].arity(); ++column)
        visit(net->places[place].columns[column], places[place].row(row)[column]);
    }
  }
}

void State::compact() {
  const State old = *this;
  pool = std::make_shared<ValuePool>();
  const auto moved = [&](const Domain& type, Value value) {
    return pool->renamed(*old.pool, type, value, [](const Domain& /*type*/, Value name) { return name; });
  };
  cells.clear();
  for (const SharedVariable& variable : net->variables)
    cells.push_back(moved(variable.domain, old.cells[cells.size()]));
  for (PidNode& thread : pids) {
    if (thread.point == kNoIndex) continue;
    const Value* value = old.cells.data() + std::exchange(thread.frame, static_cast<uint32_t>(cells.size()));
    for (const Local& local : net->processes[net->points[thread.point].process].locals)
      cells.push_back(moved(local.domain, *value++));
  }
  for (size_t place = 0; place < places.size(); ++place) {
    places[place].clear();
    for (size_t row = 0; row < old.places[place].size(); ++row) {
      std::vector<Value> token;
      for (const Domain& column : net->places[place].columns)
        token.push_back(moved(column, old.places[place].row(row)[token.size()]));
      places[place].add(token.data(), old.places[place].count(row));
    }
  }
}

Value State::threads() const {
  return std::count_if(pids.begin(), pids.end(), [](const PidNode& pid) { return pid.live; });
}

std::string State::pidText(Value pid) const {
  std::vector<uint64_t> numbers;
  for (auto node = static_cast<size_t>(pid); node != 0; node = pids[node].parent) {
    numbers.push_back(pids[node].number);
  }
  return fmt::format("{}", fmt::join(numbers.rbegin(), numbers.rend(), "."));
}

}  // namespace pidmc
