// The portable loop, which is the definition of the operations. Each change to the state leaves the old value
// in the trail. That serves twice: backtracking undoes it, and the coder reads from it what a step has
// changed.
#include "machine/runtime.hpp"

#include <algorithm>

namespace pidmc::machine {
namespace {

/// A step that changes more, or has more choices open, takes so long anyway that the interpreter will do.
constexpr size_t kLongestTrail = size_t{1} << 14, kMostOpenChoices = 256;

}  // namespace

Runtime::Runtime(const CellMap& map, CellCoder& coder, const Interrupt& interrupt)
    : successors(map.net.transitions.size()),
      map_(map),
      coder_(coder),
      interrupt_(interrupt),
      memory_(map.blank),
      trail_(new Change[kLongestTrail]),
      choices_(kMostOpenChoices) {
  frame = {memory_.data(),  trail_.get(),
           trail_.get(),    trail_.get() + kLongestTrail,
           choices_.data(), choices_.data() + choices_.size()};
}

void Runtime::prepare(const Code& code) {
  memory_.insert(memory_.begin(), code.registers - registers_, 0);
  memory_.insert(memory_.end(), code.constants.begin() + static_cast<ptrdiff_t>(constants_),
                 code.constants.end());
  registers_ = code.registers;
  constants_ = code.constants.size();
  frame.cells = memory_.data() + registers_;
}

Address Runtime::run(const Code& code, uint32_t start) {
  using Kind = Operation::Kind;
  const Operation* const all = code.operations.data();
  Value* const cells = frame.cells;
  for (const Operation* next = all + start;;) {
    const Operation& now = *next++;
    Value& a = cells[now.a];
    const Value b = cells[now.b], c = cells[now.c];
    bool jumps = false;
    switch (now.kind) {
      case Kind::Move: a = b; continue;
      case Kind::Add: jumps = __builtin_add_overflow(b, c, &a); break;
      case Kind::Subtract: jumps = __builtin_sub_overflow(b, c, &a); break;
      case Kind::Multiply: jumps = __builtin_mul_overflow(b, c, &a); break;
      case Kind::Divide: a = b / c - (b % c < 0); continue;
      case Kind::Modulo: a = b % c + (b % c < 0 ? c : 0); continue;
      case Kind::Min: a = std::min(b, c); continue;
      case Kind::Max: a = std::max(b, c); continue;
      case Kind::And: a = b & c; continue;
      case Kind::Or: a = b | c; continue;
      case Kind::AndNot: a = b & ~c; continue;
      case Kind::Bit: a = static_cast<Value>(uint64_t{1} << (b & 63)); continue;
      case Kind::Word: a = (b >> 6) + c; continue;
      case Kind::Scale: a = b * now.step + c; continue;
      case Kind::Load: a = cells[now.base + b]; continue;
      case Kind::Put: cells[now.base + b] = c; continue;
      case Kind::Store:
        jumps = frame.top == frame.trailEnd;
        if (jumps) break;
        *frame.top++ = {now.base + b, cells[now.base + b]};
        cells[now.base + b] = c;
        continue;
      case Kind::Jump: next = all + now.to; continue;
      case Kind::IfEqual: jumps = b == c; break;
      case Kind::IfNotEqual: jumps = b != c; break;
      case Kind::IfLess: jumps = b < c; break;
      case Kind::IfLessEqual: jumps = b <= c; break;
      case Kind::IfOutside:
        jumps = static_cast<uint64_t>(b) - static_cast<uint64_t>(c) > static_cast<uint64_t>(a);
        break;
      case Kind::IfBit: jumps = (b >> (c & 63) & 1) != 0; break;
      case Kind::IfNoBit: jumps = (b >> (c & 63) & 1) == 0; break;
      case Kind::Next:
        jumps = a < b;
        a += jumps;
        break;
      case Kind::Scan: {
        Value index = a + 1;
        while (index <= b && cells[now.base + c + index * now.step] == 0) ++index;
        a = index;
        jumps = index > b;
        break;
      }
      case Kind::Switch: next = all + next[b].to; continue;
      case Kind::Choice:
        if (frame.choice == frame.choicesEnd) return kTooMuchWork;
        *frame.choice++ = {frame.top, now.a, a, now.to};
        continue;
      case Kind::Fail: {
        const OpenChoice& open = *--frame.choice;
        for (; frame.top != open.trail; --frame.top) cells[frame.top[-1].address] = frame.top[-1].old;
        cells[open.cell] = open.saved;
        next = all + open.resume;
        continue;
      }
      case Kind::Undo: undo(); continue;
      case Kind::Call: jumps = !now.helper(*this, now); break;
      case Kind::Stop: return now.base;
    }
    if (jumps) next = all + now.to;
  }
}

}  // namespace pidmc::machine
