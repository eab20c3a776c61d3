// A body is run by backtracking, as in a Prolog machine: a choice leaves a note of where to go on, and a path
// that ends, or has to wait, undoes the trail down to the last note. So paths share the work of their common
// start, and no state is copied.
//
// Registers have no trail. Those that a path has set before a choice are still there when it comes back,
// unless the choice is inside a loop. In a body with such a choice every replica is tried, and if a variable
// outlasts a choice, all the registers are saved at each.
#include "machine/body_compiler.hpp"

#include <algorithm>
#include <utility>

#include "machine/runtime.hpp"
#include "model/analysis.hpp"

namespace pidmc::machine {

/// Once the Runtime has no room for more picks, every node is tried, which is slower and just as right.
void Picks::pick(Address node, Assembler::Label skip) {
  enabled_ = enabled_ && count_ < static_cast<Value>(Runtime::kMostPicks);
  if (!enabled_) return;
  const Assembler::Label picked = out_.label();
  out_.jumpIf(Operation::Kind::IfEqual, CellMap::kSkipsReplicas, CellMap::kZero, picked);
  out_.call(Runtime::pick, {.a = node, .b = count()}, skip);
  out_.bind(picked);
  ++count_;
}

void Picks::countAtRunTime() {
  if (enabled_) counter_ = out_.compute(Operation::Kind::Move, count());
}

void Picks::notePick() {
  if (!enabled_ || !counter_) return;
  const Assembler::Label full = out_.stop(kTooMuchWork);
  out_.add({Operation::Kind::Store, 0, CellMap::kZero,
            out_.compute(Operation::Kind::Add, *counter_, out_.constant(1), full), *counter_},
           full);
}

namespace {

using Does = Instruction::Kind;

/// In a body with more paths than this, choices are counted like the rounds of a loop. A step with too many
/// then goes to the interpreter, which merges equal paths. In a smaller body the count would only cost time.
constexpr double kUncountedPaths = 1 << 16;

class BodyCompiler {
 public:
  using Kind = Operation::Kind;
  using Label = Assembler::Label;

  BodyCompiler(const Transition& transition, uint32_t index, Expressions& expressions, Picks picks,
               Address ran)
      : body_(transition.body),
        index_(index),
        in_(expressions),
        out_(expressions.out),
        picks_(picks),
        ran_(ran),
        loops_(body_.size()),
        entrances_(body_.size()),
        isTestedByFork_(body_.size()),
        startsClean_(transition.isStep()) {
    for (const Instruction& instruction : body_) {
      for (const uint32_t next : instruction.next) ++entrances_[next];
    }
  }

  void run(Label done, FunctionRef<void(uint32_t)> finish) {
    const bool hasChoices = std::ranges::any_of(body_, isChoice);
    const bool loopsOverChoice = choosesInLoop();
    savesRegisters_ = loopsOverChoice && keepsVariables();
    if (loopsOverChoice) picks_.disable();
    countsPaths_ = pathsBeforeLoops() > kUncountedPaths;
    firstRegister_ = out_.usedRegisters();
    if (std::ranges::any_of(body_, [&](const Instruction& instruction) {
          return isChoice(instruction) && instruction.kind != Does::Fork;
        }))
      picks_.countAtRunTime();
    const Label undo = out_.label();
    clean_ = done;
    startsClean_ = startsClean_ && !hasChoices;
    fail_ = hasChoices ? out_.label() : undo;
    if (hasChoices) out_.add({Kind::Choice, spare_ = out_.registers()}, undo);
    for (size_t at = 0; at < body_.size(); ++at) labels_.push_back(out_.label());
    for (uint32_t at = 0; at < body_.size(); ++at) {
      const Address used = out_.usedRegisters();
      out_.bind(labels_[at]);
      if (!isTestedByFork_[at]) compileOrStop(at, finish);
      if (!factsOf(body_[at].kind).has(InstructionFacts::kBinds)) out_.releaseRegisters(used);
    }
    compileSaves();
    if (hasChoices) {
      out_.bind(fail_);
      out_.add({Kind::Fail});
    }
    out_.bind(undo);
    out_.add({Kind::Undo});
    out_.jump(done);
  }

 private:
  static bool isChoice(const Instruction& instruction) {
    return factsOf(instruction.kind).has(InstructionFacts::kChooses) ||
           std::ranges::count(instruction.arguments, Op::Bind, &Expr::op) != 0;
  }

  /// A loop is a stretch of the body, from its head to the last instruction that leads back there.
  bool choosesInLoop() const {
    for (uint32_t at = 0; at < body_.size(); ++at) {
      std::vector<uint32_t> heads = body_[at].next;
      if (body_[at].kind == Does::Next) heads = {body_[at].index};
      for (const uint32_t head : heads) {
        const bool isLoop = head <= at && (body_[head].kind == Does::Round || body_[head].kind == Does::For);
        if (isLoop && std::any_of(&body_[head], &body_[at] + 1, isChoice)) return true;
      }
    }
    return false;
  }

  /// A guess: a range that only the state knows counts as four values.
  double pathsBeforeLoops() const {
    std::vector<double> paths(body_.size(), 1);
    for (size_t at = body_.size(); at-- > 0;) {
      const Instruction& instruction = body_[at];
      double sum = 0;
      for (const uint32_t next : instruction.next) {
        sum += paths[next];
        paths[at] = instruction.kind == Does::Fork ? sum : std::max(paths[at], paths[next]);
      }
      if (!isChoice(instruction) || instruction.kind == Does::Fork) continue;
      paths[at] *= instruction.value.op == Op::EveryValue
                       ? static_cast<double>(cardinality(*instruction.value.type).value_or(4))
                       : 4;
    }
    return paths[0];
  }

  /// False if each variable that the body sets is read by the next instruction alone, and no loop has a range
  /// to keep.
  bool keepsVariables() const {
    std::vector<uint32_t> set;
    for (const Instruction& instruction : body_) {
      if (instruction.kind == Does::For ||
          (isChoice(instruction) && instruction.kind != Does::Fork && instruction.value.op != Op::EveryValue))
        return true;
      if (instruction.variable != kNoIndex && std::ranges::count(set, instruction.variable) == 0)
        set.push_back(instruction.variable);
    }
    bool keeps = false;
    for (size_t at = 0; at < body_.size(); ++at) {
      forEachExpression(body_[at], [&](const Expr& expr) {
        keeps |= contains(expr, [&](const Expr& part) {
          return part.op == Op::Variable && std::ranges::count(set, part.index()) != 0 &&
                 (at == 0 || body_[at - 1].variable != part.index() || entrances_[at] != 1);
        });
      });
    }
    return keeps;
  }

  /// On a Fail, the code goes on at `resume`, with `position` as it is now.
  void leaveChoice(Address position, Label resume) {
    if (countsPaths_) in_.countRound();
    out_.add({Kind::Choice, position}, resume);
    if (!savesRegisters_) return;
    // How many there are is known only at the end.
    saves_.push_back({out_.label(), out_.label()});
    out_.jump(saves_.back().first);
    out_.bind(saves_.back().second);
  }

  void compileSaves() {
    const Address count = out_.usedRegisters() - firstRegister_;
    for (const auto& [save, back] : saves_) {
      out_.bind(save);
      out_.call(Runtime::keep, {.a = out_.constant(-out_.usedRegisters()), .step = count});
      out_.jump(back);
    }
  }

  /// An instruction that cannot be compiled becomes a Stop, so that only the states that reach it need the
  /// interpreter, and not the whole model.
  void compileOrStop(uint32_t at, FunctionRef<void(uint32_t)> finish) {
    const Instruction& instruction = body_[at];
    const Assembler::Mark mark = out_.mark();
    const size_t saves = saves_.size();
    try {
      if (instruction.kind == Does::Finish) {
        finish(instruction.index);
        emit(false);
      } else {
        compile(at);
      }
    } catch (const Obstacle& obstacle) {
      // Later instructions may name its variables.
      if (instruction.variable != kNoIndex || isChoice(instruction) || instruction.kind == Does::Finish) {
        if (instruction.kind != Does::For && instruction.kind != Does::Choose) throw;
        in_.declare(instruction.variable, *instruction.target.type);
      }
      out_.takeBack(mark);
      saves_.resize(saves);
      Obstacle here(instruction.at, obstacle.what());
      here.isCertain = true;
      const Label stop = out_.stop(here);
      out_.jump(loops_[at] = stop);
    }
  }

  /// Whether there is nothing to undo, and no choice to go back to.
  bool isUntouchedAt(uint32_t at) const {
    return startsClean_ &&
           std::all_of(body_.begin(), body_.begin() + at + 1, [](const Instruction& instruction) {
             return (instruction.kind == Does::Skip || instruction.kind == Does::Await) &&
                    !uses(instruction.value, Op::Fresh);
           });
  }

  void noteChoice(const Expressions::Binding& chosen) { in_.note(Edge::Detail::Role::Choice, 0, chosen); }

  void credit(const Instruction& instruction) {
    if (in_.recorder == nullptr) return;
    const Domain& type = creditedType(in_.map.net, instruction.index);
    in_.note(Edge::Detail::Role::Credit, instruction.index,
             {type, in_.scalar(instruction.arguments[0], type).cell});
  }

  void emit(bool fails) {
    in_.emitEdge(index_, picks_.count(), fails);
    out_.jump(fail_);
  }

  void markRun(const Instruction& instruction) {
    if (instruction.statement != kNoIndex)
      out_.move(ran_ + static_cast<Address>(instruction.statement), out_.constant(1));
  }

  void compile(uint32_t at) {
    const Instruction& instruction = body_[at];
    const std::vector<uint32_t>& next = instruction.next;
    const bool marksFirst = !factsOf(instruction.kind).has(InstructionFacts::kWaits);
    if (marksFirst) markRun(instruction);
    switch (instruction.kind) {
      case Does::Round: in_.countRound(); break;
      case Does::Assign: in_.assign(instruction.target, instruction.value); break;
      case Does::Await: in_.branch(instruction.value, false, isUntouchedAt(at) ? clean_ : fail_); break;
      case Does::Assert: in_.branch(instruction.value, true, labels_[next[0]]); return emit(true);
      case Does::Branch: in_.branch(instruction.value, false, labels_[next[1]]); break;
      case Does::Fork: return fork(at);
      case Does::Switch: return dispatch(instruction);
      case Does::Choose: choose(instruction); break;
      case Does::Push: push(instruction); break;
      case Does::Pop: pop(instruction); break;
      case Does::Spawn: spawn(instruction); break;
      case Does::Take:
      case Does::Read:
      case Does::Absent:
      case Does::Give: useTokens(instruction); break;
      case Does::For:
        if (instruction.checksOrder)
          throw Obstacle(
              instruction.at,
              "the rounds of this loop are not plainly independent, so each order of them is tried");
        loops_[at] = in_.openRange(instruction.value, instruction.variable, *instruction.target.type,
                                   labels_[next[1]], true)
                         .next;
        in_.countRound();
        break;
      case Does::Next: return out_.jump(loops_[instruction.index]);
      case Does::Credit: credit(instruction); break;
      case Does::Skip:
      case Does::Note:
      case Does::Finish: break;
    }
    if (!marksFirst) markRun(instruction);
    if (next[0] != at + 1) out_.jump(labels_[next[0]]);
  }

  /// A branch that starts by waiting is tested before a choice is left for the others.
  void fork(uint32_t at) {
    const std::vector<uint32_t>& branches = body_[at].next;
    for (size_t branch = 0; branch + 1 < branches.size(); ++branch) {
      const Label later = out_.label();
      uint32_t start = branches[branch];
      const Instruction& first = body_[start];
      if (first.kind == Does::Await && first.statement == kNoIndex && start > at && entrances_[start] == 1 &&
          !uses(first.value, Op::Fresh)) {
        in_.branch(first.value, false, later);
        isTestedByFork_[std::exchange(start, first.next[0])] = true;
      }
      leaveChoice(spare_, later);
      noteBranch(branch);
      out_.jump(labels_[start]);
      out_.bind(later);
    }
    noteBranch(branches.size() - 1);
    out_.jump(labels_[branches.back()]);
  }

  void noteBranch(size_t branch) {
    if (in_.recorder != nullptr) noteChoice({Domain{}, out_.constant(static_cast<Value>(branch) + 1)});
  }

  void dispatch(const Instruction& instruction) {
    out_.add({Kind::Switch, 0, in_.scalar(instruction.value).cell, 0, 0,
              static_cast<Address>(instruction.next.size())});
    for (const uint32_t target : instruction.next) out_.jump(labels_[target]);
  }

  void choose(const Instruction& instruction) {
    const Domain& type = *instruction.target.type;
    const Expressions::Cursor cursor =
        in_.openRange(instruction.value, instruction.variable, type, fail_, false);
    const bool isNode = CellMap::isNode(type) && !type.optional;
    if (isNode) picks_.pick(in_.variables[instruction.variable].cell, cursor.next);
    leaveChoice(cursor.position, cursor.next);
    if (isNode) picks_.notePick();
    noteChoice(in_.variables[instruction.variable]);
  }

  void push(const Instruction& instruction) {
    const Domain type = in_.typeOf(instruction.target);
    const Address width = in_.map.sizeOf(type.element());
    const Location queue = in_.locate(instruction.target);
    const Address size = in_.load(queue);
    out_.jumpIf(Kind::IfEqual, size, out_.constant(instruction.index), fail_);
    in_.assign(in_.indexed(queue + 1, size, width), type.element(), instruction.value);
    in_.write(queue, out_.compute(Kind::Add, size, out_.constant(1), fail_), true);
  }

  void pop(const Instruction& instruction) {
    const Domain type = in_.typeOf(instruction.target);
    const Address width = in_.map.sizeOf(type.element());
    const Location queue = in_.locate(instruction.target);
    out_.jumpIf(Kind::IfEqual, in_.load(queue), CellMap::kZero, fail_);
    in_.copy({in_.declare(instruction.variable, type.element()).cell}, queue + 1, width, false);
    out_.call(Runtime::removeFront, {.b = in_.addressOf(queue), .step = width});
  }

  /// The arguments are evaluated first, so that they do not see the new thread.
  void spawn(const Instruction& instruction) {
    const CellMap& map = in_.map;
    const Process& process = map.net.processes[instruction.index];
    std::vector<Location> arguments;
    arguments.reserve(instruction.arguments.size());
    for (const Expr& argument : instruction.arguments)
      arguments.push_back(in_.locateAs(argument, process.locals[arguments.size()].domain));
    const Address child = in_.declare(instruction.variable, Domain::pid()).cell;
    out_.call(Runtime::addPid, {.a = child, .b = in_.self, .step = process.entry != kNoIndex},
              out_.stop(kNeedsNodes));
    if (process.entry == kNoIndex) return;
    Expressions thread = in_;
    const Address frame = in_.indexed({0}, child, map.blockSize).shift;
    enterThread(thread, instruction.index, child, frame);
    in_.write({map.blocks + CellMap::kPoint, frame}, out_.constant(process.entry + 1), true);
    for (size_t local = 0; local < process.locals.size(); ++local) {
      const Local& declared = process.locals[local];
      if (local < arguments.size()) {
        in_.copy(thread.locals[local], arguments[local], map.sizeOf(declared.domain), true);
      } else if (declared.observed && hasStart(declared.domain)) {
        in_.assign(thread.locals[local], declared.domain, startOf(declared.domain, instruction.at));
      }
    }
    for (const Instruction& assignment : process.start) thread.assign(assignment.target, assignment.value);
  }

  void useTokens(const Instruction& instruction) {
    const Scalar weight = in_.weight(instruction.value);
    if (instruction.kind == Does::Absent)
      return out_.jumpIf(Kind::IfLessEqual, weight.cell,
                         in_.countTokens(instruction.index, instruction.arguments).cell, fail_);
    const Label past = out_.label();
    if (weight.low == 0) out_.jumpIf(Kind::IfEqual, weight.cell, CellMap::kZero, past);
    if (instruction.kind == Does::Give) {
      in_.addToken(instruction.index, instruction.arguments, weight);
    } else {
      takeOrRead(instruction, weight);
    }
    out_.bind(past);
  }

  void takeOrRead(const Instruction& instruction, Scalar weight) {
    Label next = fail_;
    const Expressions::Token token = in_.openTokens(instruction.index, instruction.arguments, next);
    out_.jumpIf(Kind::IfLess, in_.load(token.count), weight.cell, next);
    // Two picks would have to be counted together, which is not worth it.
    const bool hasNode = !token.nodes.empty();
    if (token.nodes.size() > 1 || (hasNode && !isChoice(instruction))) picks_.disable();
    if (hasNode) picks_.pick(token.nodes[0], next);
    if (isChoice(instruction)) leaveChoice(out_.registers(), next);
    if (hasNode) picks_.notePick();
    for (const Expr& argument : instruction.arguments) {
      if (argument.op == Op::Bind) noteChoice(in_.variables[argument.index()]);
    }
    if (instruction.kind == Does::Take)
      in_.removeToken(instruction.index, in_.held(instruction.index, token), weight, fail_);
  }

  const std::vector<Instruction>& body_;
  const uint32_t index_;
  Expressions& in_;
  Assembler& out_;
  Picks picks_;
  const Address ran_;
  std::vector<Label> labels_, loops_;
  std::vector<uint32_t> entrances_;  ///< by instruction
  std::vector<bool> isTestedByFork_;
  Address spare_ = 0;  ///< for a choice that has no position
  Label fail_{}, clean_{};
  bool startsClean_, savesRegisters_ = false, countsPaths_ = false;
  Address firstRegister_ = 0;
  /// Where the registers are saved, and where that goes back to.
  std::vector<std::pair<Label, Label>> saves_;
};

}  // namespace

void enterThread(Expressions& expressions, uint32_t process, Address thread, Address frame) {
  const CellMap& map = expressions.map;
  expressions.variables.assign(1, {Domain::pid(), thread});
  expressions.self = thread;
  expressions.localTypes = &map.net.processes[process].locals;
  expressions.locals.clear();
  for (const Address local : map.locals[process]) expressions.locals.push_back({local, frame});
}

void compileBody(const Transition& transition, uint32_t index, Expressions& expressions, Picks picks,
                 Address ran, Assembler::Label done, FunctionRef<void(uint32_t)> finish) {
  BodyCompiler(transition, index, expressions, picks, ran).run(done, finish);
}

}  // namespace pidmc::machine
