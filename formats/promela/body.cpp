#include "formats/promela/body.hpp"

#include <utility>

namespace pidmc::promela {

Body::Label Body::label() {
  code_.emplace_back();
  return {static_cast<uint32_t>(code_.size() - 1)};
}

void Body::lead(std::vector<uint32_t> next) {
  if (open_ != kNoIndex) code_[open_].next = std::move(next);
  open_ = kNoIndex;
}

void Body::bind(Label label) {
  jump(label);
  open_ = label.index;
}

void Body::add(Instruction instruction) {
  const uint64_t size = 8 + input::sizeOf(instruction.value) + input::sizeOf(instruction.target);
  if (size > budget_)
    throw Mistake{position, "with its rendezvous and escapes written out, the model is too large"};
  budget_ -= size;
  instruction.at = position;
  bind(label());
  code_.back() = std::move(instruction);
}

void Body::assign(const Place& target, Expr value) {
  add({.kind = Instruction::Kind::Assign, .value = std::move(value), .target = target.expr});
}

void Body::await(Expr condition) {
  if (condition.isConstant(1)) return;
  const bool ends = condition.op == Op::Constant || condition.op == Op::Fail;
  add({.kind = Instruction::Kind::Await, .value = std::move(condition)});
  if (!ends) return;
  finish();
}

void Body::unless(Expr condition, Label otherwise) {
  if (condition.isConstant(0)) return jump(otherwise);
  if (condition.op == Op::Constant) return;
  const Label then = label();
  add({.kind = Instruction::Kind::Branch, .value = std::move(condition)});
  lead({then.index, otherwise.index});
  bind(then);
}

std::vector<Body::Label> Body::fork(size_t branches, const std::string& name) {
  std::vector<Label> labels;
  std::vector<uint32_t> next;
  while (labels.size() < branches) next.push_back(labels.emplace_back(label()).index);
  if (branches == 0) await(literal(0));
  if (branches > 1) add({.kind = Instruction::Kind::Fork, .name = name});
  lead(std::move(next));
  return labels;
}

void Body::dispatch(Expr index, const std::vector<Label>& targets) {
  add({.kind = Instruction::Kind::Switch, .value = std::move(index)});
  std::vector<uint32_t> next(targets.size());
  std::ranges::transform(targets, next.begin(), &Label::index);
  lead(std::move(next));
}

void Body::repeat(Expr condition, FunctionRef<void()> round) {
  const Label again = label(), done = label();
  bind(again);
  unless(std::move(condition), done);
  round();
  jump(again);
  bind(done);
}

uint32_t Body::afterSkips(uint32_t index) const {
  while (code_[index].kind == Instruction::Kind::Skip) index = code_[index].next.at(0);
  return index;
}

/// The reverse of the order in which a depth-first search leaves the instructions.
std::vector<Instruction> Body::finished() {
  enum Mark : uint8_t { kOnPath = 1, kSeen = 2, kStartsLoop = 4 };
  std::vector<uint8_t> marks(code_.size());
  std::vector<uint32_t> order;
  std::vector<std::pair<uint32_t, size_t>> path;
  const auto enter = [&](uint32_t index) {
    marks[index] = kOnPath | kSeen;
    path.emplace_back(index, code_[index].next.size());
  };
  for (enter(afterSkips(0)); !path.empty();) {
    auto& [index, left] = path.back();
    if (left == 0) {
      marks[order.emplace_back(index)] &= ~kOnPath;
      path.pop_back();
      continue;
    }
    uint32_t& next = code_[index].next[--left];
    next = afterSkips(next);
    if ((marks[next] & kOnPath) != 0) marks[next] |= kStartsLoop;
    if (marks[next] == 0) enter(next);
  }
  std::ranges::reverse(order);
  std::vector<uint32_t> renumbered(code_.size());
  uint32_t size = 0;
  for (const uint32_t index : order)
    renumbered[index] = std::exchange(size, size + ((marks[index] & kStartsLoop) != 0 ? 2 : 1));
  std::vector<Instruction> body;
  body.reserve(size);
  for (const uint32_t index : order) {
    if ((marks[index] & kStartsLoop) != 0)
      body.push_back(
          {.kind = Instruction::Kind::Round, .at = code_[index].at, .next = {renumbered[index] + 1}});
    for (uint32_t& next : body.emplace_back(std::move(code_[index])).next) next = renumbered[next];
  }
  return body;
}

}  // namespace pidmc::promela
