// Each operation becomes a few instructions on the cells in memory, with constants written into them. No cell
// is kept in a register from one operation to the next, so each can be checked against Runtime::run() by
// itself, and any can be jumped to.
//
// rbx holds the cells, r12 the runtime, r13 its frame and r14 the top of the trail, which the frame has
// whenever a helper runs. r15 is saved only to align the stack for calls. An open choice holds the address at
// which to go on.
#include "machine/native_code.hpp"

#ifdef PIDMC_NATIVE_CODE

#include <cstddef>
#include <cstdlib>
#include <deque>

#include "machine/asmjit_names.hpp"

namespace pidmc::machine {
namespace {

namespace x86 = asmjit::x86;

class Translator {
 public:
  using Kind = Operation::Kind;
  using Frame = Runtime::Frame;

  Translator(asmjit::CodeHolder& holder, const Code& code, uint32_t first, std::deque<Operation>& calls)
      : out_(&holder), code_(code), first_(first), calls_(calls) {
    for (size_t index = first; index < code.operations.size(); ++index)
      labels_.push_back(out_.PIDMC_NEW_LABEL());
  }

  /// The entry comes first.
  void run() {
    for (const x86::Gp& saved : {x86::rbx, x86::r12, x86::r13, x86::r14, x86::r15}) out_.push(saved);
    out_.mov(x86::r12, x86::rdi);
    out_.mov(x86::r13, x86::rsi);
    out_.mov(x86::rbx, inFrame(offsetof(Frame, cells)));
    out_.mov(x86::r14, inFrame(offsetof(Frame, top)));
    out_.jmp(x86::rdx);
    for (uint32_t index = first_; index < code_.operations.size(); ++index) {
      out_.bind(labelOf(index));
      translate(index);
    }
    out_.bind(tooMuch_);
    out_.mov(x86::eax, Address{kTooMuchWork});
    out_.bind(leave_);
    out_.mov(inFrame(offsetof(Frame, top)), x86::r14);
    for (const x86::Gp& saved : {x86::r15, x86::r14, x86::r13, x86::r12, x86::rbx}) out_.pop(saved);
    out_.ret();
  }

  asmjit::Label labelOf(uint32_t index) const { return labels_[index - first_]; }

 private:
  static x86::Mem cell(Address address) { return x86::qword_ptr(x86::rbx, 8 * address); }
  static x86::Mem inFrame(size_t offset) { return x86::qword_ptr(x86::r13, static_cast<int32_t>(offset)); }

  /// The cell, or its value if that is a constant that an instruction can hold.
  asmjit::Operand source(Address address) const {
    const auto known = code_.constantIn(address);
    return known && *known == static_cast<int32_t>(*known) ? asmjit::Operand(asmjit::Imm(*known))
                                                           : asmjit::Operand(cell(address));
  }

  void apply(asmjit::InstId instruction, const x86::Gp& into, Address address) {
    out_.emit(instruction, into, source(address));
  }
  void load(const x86::Gp& into, Address address) { apply(x86::Inst::kIdMov, into, address); }

  /// Uses rcx.
  x86::Mem indexed(Address base, Address shift) {
    if (shift == CellMap::kZero) return cell(base);
    load(x86::rcx, shift);
    return x86::qword_ptr(x86::rbx, x86::rcx, 3, 8 * base);
  }

  /// Uses rax.
  void store(const x86::Mem& target, Address value) {
    if (source(value).PIDMC_IS_IMM()) return void(out_.emit(x86::Inst::kIdMov, target, source(value)));
    load(x86::rax, value);
    out_.mov(target, x86::rax);
  }

  void compare(Address left, Address right) {
    if (source(right).PIDMC_IS_IMM()) return void(out_.emit(x86::Inst::kIdCmp, cell(left), source(right)));
    load(x86::rax, left);
    apply(x86::Inst::kIdCmp, x86::rax, right);
  }

  void translate(uint32_t index) {
    const Operation& now = code_.operations[index];
    switch (now.kind) {
      case Kind::Move: return store(cell(now.a), now.b);
      case Kind::Add: return computeChecked(now, x86::Inst::kIdAdd, source(now.c));
      case Kind::Subtract: return computeChecked(now, x86::Inst::kIdSub, source(now.c));
      case Kind::Multiply: return computeChecked(now, x86::Inst::kIdImul, cell(now.c));
      case Kind::Divide:
      case Kind::Modulo: return divide(now);
      case Kind::Min: return select(now, x86::Inst::kIdCmovg);
      case Kind::Max: return select(now, x86::Inst::kIdCmovl);
      case Kind::And: return compute(now, x86::Inst::kIdAnd);
      case Kind::Or: return compute(now, x86::Inst::kIdOr);
      case Kind::AndNot:
        load(x86::rax, now.c);
        out_.not_(x86::rax);
        apply(x86::Inst::kIdAnd, x86::rax, now.b);
        return keep(now);
      case Kind::Bit:
        load(x86::rcx, now.b);
        out_.mov(x86::eax, 1);
        out_.shl(x86::rax, x86::cl);
        return keep(now);
      case Kind::Word:
      case Kind::Scale: return scale(now);
      case Kind::Load: out_.mov(x86::rax, indexed(now.base, now.b)); return keep(now);
      case Kind::IfEqual: return jumpIf(now, x86::Inst::kIdJe);
      case Kind::IfNotEqual: return jumpIf(now, x86::Inst::kIdJne);
      case Kind::IfLess: return jumpIf(now, x86::Inst::kIdJl);
      case Kind::IfLessEqual: return jumpIf(now, x86::Inst::kIdJle);
      case Kind::IfOutside:
        load(x86::rax, now.b);
        apply(x86::Inst::kIdSub, x86::rax, now.c);
        apply(x86::Inst::kIdCmp, x86::rax, now.a);
        out_.ja(labelOf(now.to));
        return;
      case Kind::IfBit:
      case Kind::IfNoBit:
        load(x86::rax, now.b);
        load(x86::rcx, now.c);
        out_.bt(x86::rax, x86::rcx);
        out_.emit(now.kind == Kind::IfBit ? x86::Inst::kIdJc : x86::Inst::kIdJnc, labelOf(now.to));
        return;
      case Kind::Next: return stepUp(now);
      case Kind::Scan: return scan(now);
      case Kind::Put: return store(indexed(now.base, now.b), now.c);
      case Kind::Store: return storeWithTrail(now);
      case Kind::Jump:
        if (now.to != index + 1) out_.jmp(labelOf(now.to));
        return;
      case Kind::Switch: return dispatch(index);
      case Kind::Choice: return leaveChoice(now);
      case Kind::Fail: return resume();
      case Kind::Undo: return undoDownTo(inFrame(offsetof(Frame, trail)));
      case Kind::Call: return call(now);
      case Kind::Stop: out_.mov(x86::eax, now.base); out_.jmp(leave_);
    }
  }

  /// A result is made in rax. Storing it leaves the flags alone.
  void keep(const Operation& now) { out_.mov(cell(now.a), x86::rax); }

  void compute(const Operation& now, asmjit::InstId instruction) {
    load(x86::rax, now.b);
    apply(instruction, x86::rax, now.c);
    keep(now);
  }

  void computeChecked(const Operation& now, asmjit::InstId instruction, const asmjit::Operand& right) {
    load(x86::rax, now.b);
    out_.emit(instruction, x86::rax, right);
    keep(now);
    out_.jo(labelOf(now.to));
  }

  void select(const Operation& now, asmjit::InstId move) {
    load(x86::rax, now.b);
    out_.cmp(x86::rax, cell(now.c));
    out_.emit(move, x86::rax, cell(now.c));
    keep(now);
  }

  void scale(const Operation& now) {
    load(x86::rax, now.b);
    if (now.kind == Kind::Word) out_.sar(x86::rax, 6);
    if (now.kind == Kind::Scale && now.step != 1) out_.imul(x86::rax, x86::rax, now.step);
    if (now.c != CellMap::kZero) apply(x86::Inst::kIdAdd, x86::rax, now.c);
    keep(now);
  }

  /// The processor rounds towards zero. A negative remainder, as a mask of its sign, says to round down.
  void divide(const Operation& now) {
    load(x86::rax, now.b);
    out_.cqo();
    out_.idiv(cell(now.c));
    out_.mov(x86::rcx, x86::rdx);
    out_.sar(x86::rcx, 63);
    if (now.kind == Kind::Modulo) {
      out_.mov(x86::rax, x86::rdx);
      out_.and_(x86::rcx, cell(now.c));
    }
    out_.add(x86::rax, x86::rcx);
    keep(now);
  }

  void jumpIf(const Operation& now, asmjit::InstId jump) {
    compare(now.b, now.c);
    out_.emit(jump, labelOf(now.to));
  }

  /// The cell may hold the greatest integer, so it is compared first; lea leaves the flags alone.
  void stepUp(const Operation& now) {
    out_.mov(x86::rax, cell(now.a));
    apply(x86::Inst::kIdCmp, x86::rax, now.b);
    out_.lea(x86::rcx, x86::ptr(x86::rax, 1));
    out_.cmovl(x86::rax, x86::rcx);
    keep(now);
    out_.jl(labelOf(now.to));
  }

  void scan(const Operation& now) {
    const asmjit::Label again = out_.PIDMC_NEW_LABEL();
    out_.mov(x86::rax, cell(now.a));
    out_.imul(x86::rcx, x86::rax, now.step);
    if (now.c != CellMap::kZero) apply(x86::Inst::kIdAdd, x86::rcx, now.c);
    load(x86::rdx, now.b);
    out_.bind(again);
    out_.inc(x86::rax);
    out_.add(x86::rcx, now.step);
    out_.cmp(x86::rax, x86::rdx);
    out_.jg(labelOf(now.to));
    out_.cmp(x86::qword_ptr(x86::rbx, x86::rcx, 3, 8 * now.base), 0);
    out_.je(again);
    out_.mov(cell(now.a), x86::rax);
  }

  void storeWithTrail(const Operation& now) {
    out_.cmp(x86::r14, inFrame(offsetof(Frame, trailEnd)));
    out_.je(labelOf(now.to));
    const x86::Mem target = indexed(now.base, now.b),
                   address = x86::qword_ptr(x86::r14, offsetof(Change, address));
    if (now.b == CellMap::kZero) {
      out_.mov(address, now.base);
    } else {
      out_.lea(x86::rax, x86::ptr(x86::rcx, now.base));
      out_.mov(address, x86::rax);
    }
    out_.mov(x86::rax, target);
    out_.mov(x86::qword_ptr(x86::r14, offsetof(Change, old)), x86::rax);
    out_.add(x86::r14, sizeof(Change));
    store(target, now.c);
  }

  /// Leaves rdx alone.
  void undoDownTo(const x86::Mem& bottom) {
    const asmjit::Label again = out_.PIDMC_NEW_LABEL(), done = out_.PIDMC_NEW_LABEL();
    out_.mov(x86::rsi, bottom);
    out_.cmp(x86::r14, x86::rsi);
    out_.je(done);
    out_.bind(again);
    out_.sub(x86::r14, sizeof(Change));
    out_.mov(x86::rcx, x86::qword_ptr(x86::r14, offsetof(Change, address)));
    out_.mov(x86::rax, x86::qword_ptr(x86::r14, offsetof(Change, old)));
    out_.mov(x86::qword_ptr(x86::rbx, x86::rcx, 3), x86::rax);
    out_.cmp(x86::r14, x86::rsi);
    out_.jne(again);
    out_.bind(done);
  }

  static x86::Mem inChoice(size_t offset) { return x86::qword_ptr(x86::rdx, static_cast<int32_t>(offset)); }

  void leaveChoice(const Operation& now) {
    using Open = Runtime::OpenChoice;
    out_.mov(x86::rdx, inFrame(offsetof(Frame, choice)));
    out_.cmp(x86::rdx, inFrame(offsetof(Frame, choicesEnd)));
    out_.je(tooMuch_);
    out_.mov(inChoice(offsetof(Open, trail)), x86::r14);
    out_.mov(inChoice(offsetof(Open, cell)), now.a);
    store(inChoice(offsetof(Open, saved)), now.a);
    out_.lea(x86::rax, x86::ptr(labelOf(now.to)));
    out_.mov(inChoice(offsetof(Open, resume)), x86::rax);
    out_.add(x86::rdx, sizeof(Open));
    out_.mov(inFrame(offsetof(Frame, choice)), x86::rdx);
  }

  void resume() {
    using Open = Runtime::OpenChoice;
    out_.mov(x86::rdx, inFrame(offsetof(Frame, choice)));
    out_.sub(x86::rdx, sizeof(Open));
    out_.mov(inFrame(offsetof(Frame, choice)), x86::rdx);
    undoDownTo(inChoice(offsetof(Open, trail)));
    out_.mov(x86::rcx, inChoice(offsetof(Open, cell)));
    out_.mov(x86::rax, inChoice(offsetof(Open, saved)));
    out_.mov(x86::qword_ptr(x86::rbx, x86::rcx, 3), x86::rax);
    out_.jmp(inChoice(offsetof(Open, resume)));
  }

  void dispatch(uint32_t index) {
    const Operation& now = code_.operations[index];
    const asmjit::Label table = out_.PIDMC_NEW_LABEL();
    load(x86::rax, now.b);
    out_.lea(x86::rcx, x86::ptr(table));
    out_.movsxd(x86::rax, x86::dword_ptr(x86::rcx, x86::rax, 2));
    out_.add(x86::rax, x86::rcx);
    out_.jmp(x86::rax);
    out_.bind(table);
    for (Address entry = 1; entry <= now.step; ++entry)
      out_.PIDMC_EMBED_LABEL_DELTA(labelOf(code_.operations[index + entry].to), table, 4);
  }

  void call(const Operation& now) {
    out_.mov(inFrame(offsetof(Frame, top)), x86::r14);
    out_.mov(x86::rdi, x86::r12);
    out_.mov(x86::rsi, asmjit::imm(&calls_.emplace_back(now)));
    out_.call(asmjit::imm(now.helper));
    out_.mov(x86::r14, inFrame(offsetof(Frame, top)));
    out_.test(x86::al, x86::al);
    out_.jz(labelOf(now.to));
  }

  x86::Assembler out_;
  const Code& code_;
  const uint32_t first_;
  std::deque<Operation>& calls_;
  std::vector<asmjit::Label> labels_;
  const asmjit::Label leave_ = out_.PIDMC_NEW_LABEL(), tooMuch_ = out_.PIDMC_NEW_LABEL();
};

/// An instruction that could not be written must not go unnoticed.
struct ErrorNote : asmjit::ErrorHandler {
  void PIDMC_HANDLE_ERROR(asmjit::Error /*error*/, const char* /*message*/,
                          asmjit::BaseEmitter* /*origin*/) override {
    failed = true;
  }
  bool failed = false;
};

}  // namespace

struct NativeCode::Memory {
  asmjit::JitRuntime runtime;
  std::deque<Operation> calls;  ///< the helpers' arguments, which must not move
};

NativeCode::NativeCode()
    : memory_(std::getenv("PIDMC_PORTABLE") == nullptr ? std::make_unique<Memory>() : nullptr) {}

std::string NativeCode::obstacle() {
  NativeCode trial;
  if (!trial.memory_) return "PIDMC_PORTABLE is set";
  trial.translate({});
  return trial.isReady() ? "" : "the system refuses executable memory";
}

void NativeCode::translate(const Code& code) {
  if (!memory_) return;
  asmjit::CodeHolder holder;
  ErrorNote errors;
  holder.init(memory_->runtime.environment());
  holder.PIDMC_SET_ERROR_HANDLER(&errors);
  const auto first = static_cast<uint32_t>(addresses_.size());
  Translator translator(holder, code, first, memory_->calls);
  translator.run();
  if (errors.failed || memory_->runtime.add(&enter_, &holder) != asmjit::kErrorOk) {
    enter_ = nullptr;
    return memory_.reset();
  }
  for (uint32_t index = first; index < code.operations.size(); ++index)
    addresses_.push_back(reinterpret_cast<const char*>(enter_) +
                         holder.PIDMC_LABEL_OFFSET_FROM_BASE(translator.labelOf(index)));
}

#else

namespace pidmc::machine {

struct NativeCode::Memory {};

NativeCode::NativeCode() = default;

std::string NativeCode::obstacle() { return "this pidmc was built without asmjit for x86-64"; }

void NativeCode::translate(const Code& /*code*/) {}

#endif

NativeCode::~NativeCode() = default;

}  // namespace pidmc::machine
