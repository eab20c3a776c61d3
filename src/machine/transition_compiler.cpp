// Finding the bindings of a transition is a join of its arcs, and is compiled to nested loops. Each condition
// is tested as soon as its variables have values, and the arc of which most is known is matched next. Any
// order finds the same bindings. The one thing to beware of is a model error that the language reports and an
// early test would hide: a guard goes before an arc, or before an earlier guard, only if that cannot fail.
#include "machine/transition_compiler.hpp"

#include <algorithm>

#include "machine/body_compiler.hpp"
#include "machine/runtime.hpp"
#include "model/analysis.hpp"

namespace pidmc::machine {
namespace {

class TransitionCompiler {
 public:
  using Kind = Operation::Kind;
  using Label = Assembler::Label;

  TransitionCompiler(uint32_t index, Expressions& expressions)
      : index_(index),
        map_(expressions.map),
        transition_(map_.net.transitions[index]),
        in_(expressions),
        out_(expressions.out),
        picks_(expressions, true),
        bound_(transition_.variables.size()),
        done_(out_.label()),
        next_(done_) {}

  bool run(Address ran, bool isProbe) {
    in_.skipUnselected(index_, done_);
    declareVariables();
    listConditions();
    const bool isRisky = std::ranges::any_of(inputs_, &Input::isRisky) ||
                         std::ranges::any_of(absents_, &Input::isRisky) ||
                         std::ranges::any_of(guards_, &Guard::isRisky) || !transition_.body.empty();
    for (uint32_t variable = 0; variable < bound_.size(); ++variable) {
      if (transition_.variables[variable].among) enumerate(variable);
    }
    do {
      testWhatIsReady();
    } while (bindByEquation() || matchAnArc() || enumerateAVariable());
    if (!bound_.empty() && bound_[0]) in_.skipOtherThreads(in_.variables[0].cell, next_);
    requireDistinctSlots();
    fire(ran, isProbe);
    out_.bind(done_);
    return isRisky;
  }

 private:
  struct Input {
    const Arc* arc;
    bool isTaken = false, isRisky = false, isTested = false;
    std::optional<Expressions::Token> token;
    const Arc* replacement = nullptr;  ///< a `give` that has only to change the data in its slot
  };
  struct Guard {
    const Expr* test;
    bool isRisky;
  };
  /// A column that has been matched before its expression could be evaluated.
  struct Comparison {
    Location cells;
    const Domain* type;
    const Expr* value;
  };

  /// Until a variable is bound, it has every value that any of its sources has.
  void declareVariables() {
    in_.variables.clear();
    for (uint32_t variable = 0; variable < bound_.size(); ++variable)
      in_.declare(variable, transition_.variables[variable].domain);
    for (const auto* arcs : {&transition_.takes, &transition_.reads}) {
      for (const Arc& arc : *arcs) {
        for (size_t column = 0; arc.binds() && column < arc.arguments.size(); ++column) {
          const Expr& argument = arc.arguments[column];
          if (argument.op != Op::Variable || transition_.variables[argument.index()].chosen) continue;
          in_.declare(argument.index(), commonType(in_.variables[argument.index()].type,
                                                   map_.net.places[arc.place].columns[column])
                                            .value());
        }
      }
    }
  }

  bool isRisky(const Arc& arc) {
    const Assembler::Mark mark = out_.mark();
    in_.weight(arc.weight);
    const bool risky = out_.risks() != mark.risks;
    out_.takeBack(mark);
    return risky || in_.isRisky(arc.condition) ||
           std::ranges::any_of(arc.arguments, [&](const Expr& argument) { return in_.isRisky(argument); });
  }

  void listConditions() {
    for (const Arc& arc : transition_.takes) inputs_.push_back({&arc, true, isRisky(arc)});
    for (const Arc& arc : transition_.reads) inputs_.push_back({&arc, false, isRisky(arc)});
    for (const Arc& arc : transition_.absents) absents_.push_back({&arc, false, isRisky(arc)});
    for (const Expr* test : conjunctsOf(transition_.guards)) guards_.push_back({test, in_.isRisky(*test)});
    threads_ = transition_.threads;
  }

  bool isReady(const Expr& expr) const {
    return !contains(expr, [&](const Expr& part) {
      return part.op == Op::Variable && part.index() < bound_.size() && !bound_[part.index()] &&
             !transition_.variables[part.index()].loop;
    });
  }
  bool isReady(const Arc& arc) const {
    return isReady(arc.weight) && isReady(arc.condition) &&
           std::ranges::all_of(arc.arguments, [&](const Expr& argument) { return isReady(argument); });
  }
  bool isFree(const Expr& expr) const { return expr.op == Op::Variable && !isReady(expr); }

  bool arcsMayStillFail() const {
    const auto mayFail = [](const Input& input) { return input.isRisky && !input.isTested; };
    return !comparisons_.empty() || std::ranges::any_of(inputs_, mayFail) ||
           std::ranges::any_of(absents_, mayFail);
  }

  /// The guards that may be tested now, as far as errors go: up to and with the first that might fail.
  std::span<const Guard> testableGuards() const {
    if (arcsMayStillFail()) return {};
    return {guards_.begin(), std::ranges::find_if(guards_, &Guard::isRisky)};
  }

  void testWhatIsReady() {
    for (const uint32_t variable : threads_) {
      if (bound_[variable]) requireThread(variable);
    }
    std::erase_if(threads_, [&](uint32_t variable) -> bool { return bound_[variable]; });
    for (const Comparison& one : comparisons_) {
      if (isReady(*one.value)) in_.jumpIfDifferent(one.cells, *one.type, *one.value, next_);
    }
    std::erase_if(comparisons_, [&](const Comparison& one) { return isReady(*one.value); });
    testReadyGuards();
    for (Input& input : inputs_) {
      if (input.isTested || !isReady(*input.arc)) continue;
      if (input.arc->binds()) {
        match(input);
      } else {
        requirePresent(input);
      }
    }
    for (Input& absent : absents_) {
      if (!absent.isTested && isReady(*absent.arc)) requireAbsent(absent);
    }
    testReadyGuards();
  }

  void testReadyGuards() {
    for (size_t index = testableGuards().size(); index-- > 0;) {
      if (!isReady(*guards_[index].test)) continue;
      in_.branch(*guards_[index].test, false, next_);
      guards_.erase(guards_.begin() + static_cast<ptrdiff_t>(index));
    }
  }

  void requireThread(uint32_t variable) {
    Expressions::Binding& thread = in_.variables[variable];
    in_.within(in_.inCell(thread.cell, thread.type), Domain::pid(), [&] { return next_; });
    in_.branch({Op::Alive, 0, {Expr::variable(variable)}}, false, next_);
    for (const Address other : checkedThreads_) out_.jumpIf(Kind::IfEqual, thread.cell, other, next_);
    checkedThreads_.push_back(thread.cell);
  }

  void noteBound(uint32_t variable) {
    bound_[variable] = true;
    const Variable& declared = transition_.variables[variable];
    if (!declared.chosen) return;
    Expressions::Binding& binding = in_.variables[variable];
    in_.within(in_.inCell(binding.cell, binding.type), declared.domain, [&] { return next_; });
    binding.type = declared.domain;
  }

  /// A guard `x == e` is as good as `e` in the place of `x`.
  bool bindByEquation() {
    for (const Guard& guard : testableGuards()) {
      for (size_t side = 0; guard.test->op == Op::Equal && !guard.test->type && side < 2; ++side) {
        const Expr &free = guard.test->operands[side], &value = guard.test->operands[1 - side];
        if (!isFree(free) || !isReady(value) || isSpawned(free.index())) continue;
        const Domain type = in_.variables[free.index()].type;
        const Scalar known = in_.within(in_.scalar(value, type.orNull(in_.typeOf(value).optional)), type,
                                        [&] { return next_; });
        in_.variables[free.index()].cell = out_.compute(Kind::Move, known.cell);
        noteBound(free.index());
        guards_.erase(guards_.begin() + (&guard - guards_.data()));
        return true;
      }
    }
    return false;
  }

  bool isSpawned(size_t variable) const {
    return std::ranges::count(transition_.spawns, variable, &Spawn::child) != 0;
  }

  /// Lower for an arc that is likely to match fewer tokens, and far higher for one with a column that has to
  /// wait. The weights are guesses, and only decide the order of the loops: a loop over a key costs a little
  /// more than one over a bag, an arc waits if a guard may yet give it a value, and a `take` goes before an
  /// equal `read`.
  int costOf(const Arc& arc) const {
    const CellMap::Place& place = map_.places[arc.place];
    int cost = place.isTable ? 0 : 3;
    for (size_t column = 0; column < arc.arguments.size(); ++column) {
      const Expr& argument = arc.arguments[column];
      if (isReady(argument)) {
        cost -= place.strides[column] == 0;
      } else {
        cost += isFree(argument) ? (place.strides[column] != 0) * 4 : 100;
      }
    }
    const bool settlesGuard = std::ranges::any_of(
        arc.arguments, [&](const Expr& argument) { return isFree(argument) && isEquatedLater(argument); });
    return 2 * cost + (settlesGuard ? 9 : 0) +
           (std::ranges::count(transition_.takes, &arc, [](const Arc& take) { return &take; }) == 0);
  }

  /// Whether a guard will give the variable its value once others have theirs.
  bool isEquatedLater(const Expr& variable) const {
    return std::ranges::any_of(testableGuards(), [&](const Guard& guard) {
      const std::vector<Expr>& sides = guard.test->operands;
      return guard.test->op == Op::Equal && ((sides[0] == variable && !sides[1].operands.empty()) ||
                                             (sides[1] == variable && !sides[0].operands.empty()));
    });
  }

  bool matchAnArc() {
    Input* best = nullptr;
    for (Input& input : inputs_) {
      const bool hasFree =
          std::ranges::any_of(input.arc->arguments, [&](const Expr& argument) { return isFree(argument); });
      if (!input.isTested && input.arc->binds() && hasFree &&
          (best == nullptr || costOf(*input.arc) < costOf(*best->arc)))
        best = &input;
    }
    if (best != nullptr) match(*best);
    return best != nullptr;
  }

  void match(Input& input) {
    const Arc& arc = *input.arc;
    std::vector<Expressions::Column> pattern(arc.arguments.size());
    std::vector<size_t> fresh, later;
    for (size_t column = 0; column < pattern.size(); ++column) {
      const Expr& argument = arc.arguments[column];
      if (isReady(argument)) {
        pattern[column] = {&argument, true};
        // Its error would count whether or not a token matches the other columns.
        if (in_.isRisky(argument)) in_.locate(argument);
      } else if (isFree(argument) && std::ranges::count(fresh, argument.index()) == 0) {
        pattern[column].variable = fresh.emplace_back(argument.index());
      } else {
        later.push_back(column);
      }
    }
    const Label before = next_;
    const Expressions::Token token = in_.openTokens(arc.place, pattern, next_);
    if (before.id != next_.id && ++loops_ > kUncountedLoops) in_.countRound();
    for (const size_t variable : fresh) noteBound(variable);
    const std::vector<Domain>& columns = map_.net.places[arc.place].columns;
    for (const size_t column : later)
      comparisons_.push_back({token.columns[column], &columns[column], &arc.arguments[column]});
    if (arc.weight.value > 1 && later.empty())
      out_.jumpIf(Kind::IfLess, in_.load(token.count), out_.constant(arc.weight.value), next_);
    for (const Address node : token.nodes) picks_.pick(node, next_);
    input.token = token;
    input.isTested = true;
    needsCount_ = needsCount_ || (arc.weight.value > 1 && !later.empty());
  }

  void enumerate(uint32_t variable) {
    const Variable& declared = transition_.variables[variable];
    const Expr range = declared.among    ? *declared.among
                       : declared.chosen ? Expr::typed(Op::EveryValue, declared.domain, {}, declared.at)
                                         : Expr{Op::EveryThread, kAnyProcess};
    const Domain type = declared.among || declared.chosen ? declared.domain : Domain::pid();
    next_ = in_.openRange(range, variable, type, next_, false).next;
    if (++loops_ > kUncountedLoops) in_.countRound();
    if (CellMap::isNode(type)) picks_.pick(in_.variables[variable].cell, next_);
    bound_[variable] = true;
  }

  bool enumerateAVariable() {
    for (uint32_t variable = 0; variable < bound_.size(); ++variable) {
      if (bound_[variable] ||
          (!transition_.variables[variable].chosen && std::ranges::count(threads_, variable) == 0))
        continue;
      enumerate(variable);
      return true;
    }
    return false;
  }

  /// Compiles `each(weight)` inside the arc's loops and its condition. It may jump out of them.
  template <class Each>
  void forEachInstance(const Arc& arc, bool skipsNothing, const Each& each) {
    const Label done = out_.label();
    Label next = done;
    for (const uint32_t loop : arc.loops) {
      const Variable& variable = transition_.variables[loop];
      next = in_.openRange(Expr::typed(Op::EveryValue, variable.domain, {}, variable.at), loop,
                           variable.domain, next, false)
                 .next;
    }
    if (arc.loops.size() > kUncountedLoops) in_.countRound();
    in_.branch(arc.condition, false, next);
    const Scalar weight = in_.weight(arc.weight);
    if (weight.low == 0 && !skipsNothing) out_.jumpIf(Kind::IfEqual, weight.cell, CellMap::kZero, next);
    each(weight);
    if (!arc.loops.empty()) out_.jump(next);
    out_.bind(done);
  }

  void evaluateForErrors(const Arc& arc) {
    for (const Expr& argument : arc.arguments) {
      if (in_.isRisky(argument)) in_.locate(argument);
    }
  }

  Expressions::Token find(const Arc& arc, Label missing) {
    std::vector<Expressions::Column> pattern;
    pattern.reserve(arc.arguments.size());
    for (const Expr& argument : arc.arguments) pattern.push_back({&argument, true});
    return in_.openTokens(arc.place, pattern, missing);
  }

  void requirePresent(Input& input) {
    // The interpreter evaluates every instance of an input arc, and reports an error in any of them.
    if (input.isRisky)
      forEachInstance(*input.arc, false, [&](Scalar /*weight*/) { evaluateForErrors(*input.arc); });
    forEachInstance(*input.arc, false, [&](Scalar weight) {
      const Expressions::Token token = find(*input.arc, next_);
      if (weight.high > 1) out_.jumpIf(Kind::IfLess, in_.load(token.count), weight.cell, next_);
    });
    input.isTested = true;
  }

  void requireAbsent(Input& absent) {
    const Arc& arc = *absent.arc;
    forEachInstance(arc, true, [&](Scalar weight) {
      if (absent.isRisky) evaluateForErrors(arc);
      if (weight.low != 1 || weight.high != 1)
        return out_.jumpIf(Kind::IfLessEqual, weight.cell, in_.countTokens(arc.place, arc.arguments).cell,
                           next_);
      const Label none = out_.label();
      Label further = none;
      in_.openTokens(arc.place, arc.arguments, further);
      out_.jump(next_);
      out_.bind(none);
    });
    absent.isTested = true;
  }

  size_t inputsFrom(uint32_t place) const {
    return std::ranges::count(inputs_, place, [](const Input& input) { return input.arc->place; });
  }

  /// Whether all the inputs from a place are single tokens in slots of their own, once they are different.
  bool hasOnlySlots(uint32_t place) const {
    return map_.places[place].isTable && map_.places[place].hasData && !needsCount_ &&
           std::ranges::all_of(inputs_,
                               [&](const Input& input) { return input.arc->place != place || input.token; });
  }

  void requireDistinctSlots() {
    for (const Input& one : inputs_) {
      for (const Input* other = inputs_.data(); other != &one && hasOnlySlots(one.arc->place); ++other) {
        if (other->arc->place == one.arc->place)
          out_.jumpIf(Kind::IfEqual, in_.addressOf(one.token->count), in_.addressOf(other->token->count),
                      next_);
      }
    }
  }

  /// Whether the tests so far could have counted one token twice.
  bool mayOverlap(const Input& input) const {
    const Arc& arc = *input.arc;
    if (hasOnlySlots(arc.place)) return false;
    return needsCount_ || inputsFrom(arc.place) > 1 || std::ranges::any_of(arc.loops, [&](uint32_t loop) {
             return std::ranges::count(arc.arguments, Expr::variable(loop)) == 0;
           });
  }

  void remove(const Input& input, Label tooFew) {
    const Arc& arc = *input.arc;
    if (input.token) return in_.removeToken(arc.place, *input.token, in_.constant(arc.weight.value), tooFew);
    forEachInstance(arc, false, [&](Scalar weight) {
      in_.removeToken(arc.place, in_.held(arc.place, find(arc, tooFew)), weight, tooFew);
    });
  }

  /// Taking a token and giving one with the same keys leaves its slot full, so only the data is written. That
  /// keeps the trail, and so the work on the key, short.
  void findReplacements() {
    for (const Arc& give : transition_.gives) {
      if (!transition_.body.empty() || !give.binds() || give.weight.value != 1 || !hasOnlySlots(give.place) ||
          std::ranges::count(transition_.resets, give.place) != 0)
        continue;
      const auto same = std::ranges::find_if(inputs_, [&](const Input& input) {
        bool fits = input.isTaken && input.replacement == nullptr && input.arc->place == give.place;
        for (size_t column = 0; fits && column < give.arguments.size(); ++column)
          fits = map_.places[give.place].strides[column] == 0 ||
                 give.arguments[column] == input.arc->arguments[column];
        return fits;
      });
      if (same != inputs_.end()) same->replacement = &give;
    }
  }

  /// Arcs see the state before the step, but here they are evaluated while it is being changed.
  void requireUndisturbed(const Arc& arc) const {
    const auto isDisturbed = [&](const Expr& part) {
      if (part.op == Op::Alive || part.op == Op::EveryThread) return !transition_.spawns.empty();
      if (!isAboutTokens(part.op)) return false;
      return inputsFrom(part.index()) != 0 ||
             std::ranges::count(transition_.gives, part.index(), &Arc::place) != 0 ||
             std::ranges::count(transition_.resets, part.index()) != 0;
    };
    if (contains(arc.weight, isDisturbed) || contains(arc.condition, isDisturbed) ||
        std::ranges::any_of(arc.arguments,
                            [&](const Expr& argument) { return contains(argument, isDisturbed); }))
      throw Obstacle(arc.at, "this arc counts tokens or threads that its own transition changes");
  }

  /// The guards that are left name a new pid, might fail, or come after one that might. The new pids are made
  /// for them, but are not live until they have passed, since guards see the threads before the step.
  void fire(Address ran, bool isProbe) {
    const Label undo = out_.label();
    for (Input& input : inputs_) {
      if (!input.token) requireUndisturbed(*input.arc);
      if (input.token && (input.isTaken || mayOverlap(input)))
        input.token = in_.held(input.arc->place, *input.token);
    }
    // Where arcs may overlap, taking all their tokens on trial tells whether there are enough.
    if (std::ranges::any_of(inputs_, [&](const Input& input) { return mayOverlap(input); })) {
      for (const Input& input : inputs_) {
        if (mayOverlap(input)) remove(input, undo);
      }
      out_.add({Kind::Undo});
    }
    for (const Spawn& spawn : transition_.spawns) {
      const Address parent = in_.variables[spawn.parent].cell;
      out_.call(Runtime::addPid, {.a = in_.variables[spawn.child].cell, .b = parent, .step = guards_.empty()},
                out_.stop(kNeedsNodes));
    }
    for (const Guard& guard : guards_)
      in_.branch(*guard.test, false, transition_.spawns.empty() ? next_ : undo);
    for (const Spawn& spawn : transition_.spawns) {
      if (!guards_.empty()) setHeader(spawn.child, CellMap::kLive, 1);
    }
    if (isProbe && transition_.body.empty()) {
      emit();
      out_.add({Kind::Undo});
      out_.jump(done_);
    } else {
      change(ran, undo, isProbe);
    }
    out_.bind(undo);
    out_.add({Kind::Undo});
    out_.jump(next_);
  }

  void change(Address ran, Label undo, bool isProbe) {
    findReplacements();
    for (const Input& input : inputs_) {
      if (input.isTaken && input.replacement == nullptr) remove(input, undo);
    }
    for (const uint32_t place : transition_.resets) in_.emptyPlace(place);
    if (transition_.body.empty()) {
      finish();
      return emit();
    }
    in_.self = transition_.threads.empty() ? CellMap::kZero : in_.variables[transition_.threads[0]].cell;
    in_.localTypes = &transition_.locals;
    in_.locals.clear();
    for (const Local& local : transition_.locals)
      in_.locals.push_back({out_.registers(map_.sizeOf(local.domain))});
    compileBody(transition_, index_, in_, picks_, ran, next_, [&](uint32_t /*point*/) {
      if (!isProbe) finish();
    });
  }

  void finish() {
    for (const Arc& give : transition_.gives) {
      if (transition_.body.empty() || transition_.gives.size() > 1 || !give.loops.empty())
        requireUndisturbed(give);
      const auto replaced = std::ranges::find(inputs_, &give, &Input::replacement);
      if (replaced == inputs_.end()) {
        forEachInstance(give, false,
                        [&](Scalar weight) { in_.addToken(give.place, give.arguments, weight); });
      } else if (give.arguments != replaced->arc->arguments) {
        in_.setData(give.place, replaced->token->count, in_.dataOf(give.place, give.arguments));
      }
    }
    for (const uint32_t thread : transition_.exits) {
      setHeader(thread, CellMap::kLive, 0);
      if (!map_.net.processes.empty()) setHeader(thread, CellMap::kPoint, 0);
    }
  }

  void setHeader(uint32_t variable, CellMap::Header cell, Value value) {
    in_.write(in_.indexed({map_.blocks + cell}, in_.variables[variable].cell, map_.blockSize),
              out_.constant(value), true);
  }

  void emit() { in_.emitEdge(index_, picks_.count(), false); }

  /// Deeper nests count their rounds, so that they can be interrupted. Shallower ones end soon enough.
  static constexpr size_t kUncountedLoops = 3;

  const uint32_t index_;
  const CellMap& map_;
  const Transition& transition_;
  Expressions& in_;
  Assembler& out_;
  Picks picks_;
  std::vector<bool> bound_;
  const Label done_;
  Label next_;  ///< where the innermost loop goes on
  size_t loops_ = 0;
  std::vector<Input> inputs_, absents_;
  std::vector<Guard> guards_;
  std::vector<Comparison> comparisons_;
  std::vector<uint32_t> threads_;
  std::vector<Address> checkedThreads_;
  bool needsCount_ = false;
};

}  // namespace

bool compileTransition(uint32_t index, Expressions& expressions, Address ran, bool isProbe) {
  const Address used = expressions.out.usedRegisters();
  const bool isRisky = TransitionCompiler(index, expressions).run(ran, isProbe);
  expressions.out.releaseRegisters(used);
  return isRisky;
}

void compileProcesses(Expressions& expressions, Address ran) {
  const CellMap& map = expressions.map;
  Assembler& out = expressions.out;
  const Assembler::Label done = out.label();
  const auto [thread, next] = expressions.openThreads(CellMap::kPoint, CellMap::kLastNode, done);
  expressions.skipOtherThreads(thread, next);
  Picks picks(expressions, true);
  picks.pick(thread, next);
  const Address frame = expressions.indexed({0}, thread, map.blockSize).shift;
  out.add({Operation::Kind::Switch, 0, expressions.load({map.blocks + CellMap::kPoint, frame}), 0, 0,
           static_cast<Address>(map.net.points.size() + 1)});
  std::vector<Assembler::Label> starts;
  for (out.jump(next); starts.size() < map.net.points.size(); out.jump(starts.back()))
    starts.push_back(out.label());
  const Address used = out.usedRegisters();
  for (size_t index = 0; index < starts.size(); ++index) {
    const ControlPoint& point = map.net.points[index];
    out.bind(starts[index]);
    for (const uint32_t step : point.transitions) {
      out.releaseRegisters(used);
      enterThread(expressions, point.process, thread, frame);
      const Assembler::Label after = out.label();
      expressions.skipUnselected(step, after);
      compileBody(map.net.transitions[step], step, expressions, picks, ran, after, [&](uint32_t target) {
        if (target != index)
          expressions.write({map.blocks + CellMap::kPoint, frame}, out.constant(uint32_t{target + 1}), true);
        if (target == kNoIndex) expressions.write({map.blocks + CellMap::kLive, frame}, CellMap::kZero, true);
      });
      out.bind(after);
    }
    out.jump(next);
  }
  out.bind(done);
}

}  // namespace pidmc::machine
