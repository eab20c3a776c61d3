// Code is written in one pass, so a jump names a label until its unit ends. Every exit with one result shares
// a Stop after the unit's last operation, which keeps the rare cases out of the straight line of code.
#include "machine/assembler.hpp"

#include <algorithm>
#include <span>

namespace pidmc::machine {
namespace {

/// With its native code, that is about 100 MiB for each thread.
constexpr size_t kMostOperations = size_t{1} << 20;
/// That is 2 MiB for each thread, more than the largest state takes.
constexpr Address kMostRegisters = 1 << 18;

}  // namespace

uint32_t Assembler::beginUnit() {
  used_ = 0;
  stops_.clear();
  start_ = size();
  targets_.assign(1, start_);
  return start_;
}

void Assembler::endUnit() {
  code_.operations.push_back({.kind = Kind::Stop, .base = kDone});
  for (const auto& [result, label] : stops_) {
    bind(label);
    code_.operations.push_back({.kind = Kind::Stop, .base = result});
  }
  for (Operation& operation : std::span(code_.operations).subspan(start_)) {
    operation.to = targets_[operation.to];
  }
  // A jump to a jump goes straight on. Loops have other operations in them, but a bound is safer.
  for (Operation& operation : std::span(code_.operations).subspan(start_)) {
    for (int hops = 0; hops < 8 && code_.operations[operation.to].kind == Kind::Jump; ++hops)
      operation.to = code_.operations[operation.to].to;
  }
}

Address Assembler::constant(Value value) {
  if (value == 0) return CellMap::kZero;
  const auto [entry, isNew] =
      constants_.emplace(value, code_.firstConstant + static_cast<Address>(code_.constants.size()));
  if (isNew) {
    code_.constants.push_back(value);
    code_.isFixed.push_back(1);
  }
  return entry->second;
}

Address Assembler::lasting(size_t count) {
  code_.constants.resize(code_.constants.size() + count);
  code_.isFixed.resize(code_.constants.size());
  return code_.firstConstant + static_cast<Address>(code_.constants.size() - count);
}

Address Assembler::registers(Address count) {
  used_ += count;
  if (used_ > kMostRegisters) throw Obstacle({}, "a step needs too many values at once");
  code_.registers = std::max(code_.registers, used_);
  return -used_;
}

Assembler::Label Assembler::label() {
  targets_.push_back(start_);
  return {static_cast<uint32_t>(targets_.size() - 1)};
}

Assembler::Label Assembler::here() {
  const Label result = label();
  bind(result);
  return result;
}

Assembler::Label Assembler::stopWith(Address result) {
  const auto known = stops_.find(result);
  return known != stops_.end() ? known->second : stops_.emplace(result, label()).first->second;
}

Assembler::Label Assembler::stop(Result result) {
  risks_ += result == kModelError;
  return stopWith(result);
}

Assembler::Label Assembler::stop(const Obstacle& obstacle) {
  std::vector<Obstacle>& all = code_.obstacles;
  auto known = std::ranges::find_if(all, [&](const Obstacle& other) {
    return other.at.offset == obstacle.at.offset && std::string_view(other.what()) == obstacle.what();
  });
  if (known == all.end()) known = all.insert(known, obstacle);
  return stopWith(kFirstObstacle + static_cast<Address>(known - all.begin()));
}

void Assembler::add(Operation operation, Label to) {
  if (code_.operations.size() >= kMostOperations) throw Obstacle({}, "the model's code is too long");
  operation.to = to.id;
  code_.operations.push_back(operation);
}

Address Assembler::compute(Kind kind, Address left, Address right, Label to) {
  const Address result = registers();
  add({kind, result, left, right}, to);
  return result;
}

/// Lets a compiler try something, to see whether it is possible or may fail. The code that stays must not
/// jump to a label that was bound since the mark.
void Assembler::takeBack(const Mark& mark) {
  code_.operations.resize(mark.size);
  code_.obstacles.erase(code_.obstacles.begin() + static_cast<ptrdiff_t>(mark.obstacles),
                        code_.obstacles.end());
  std::erase_if(stops_, [&](const auto& entry) {
    return entry.first >= kFirstObstacle + static_cast<Address>(mark.obstacles);
  });
  risks_ = mark.risks;
}

}  // namespace pidmc::machine
