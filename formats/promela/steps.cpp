#include "formats/promela/steps.hpp"

#include <fmt/core.h>

#include <tuple>

#include "formats/input/names.hpp"
#include "formats/promela/effects.hpp"

namespace pidmc::promela {
namespace {

using Hold = Control::Hold;

/// Terms and instructions of all bodies together, which then take about a gigabyte.
constexpr uint64_t kLargestCode = uint64_t{1} << 24;

/// What all bodies share.
struct Ledger {
  uint32_t noteFor(uint32_t proctype, uint32_t node) {
    const auto [known, isNew] = numbers.try_emplace({proctype, node}, notes.size());
    if (isNew) notes.push_back({proctype, node});
    return known->second;
  }

  uint64_t budget = kLargestCode;
  std::vector<Noted> notes;
  std::map<std::pair<uint32_t, uint32_t>, uint32_t> numbers;
  std::vector<std::vector<uint32_t>> statements;  ///< by proctype and node
  std::set<const Family*> credited;
  bool isFair = false;
};

bool mentionsTimeout(const Proctype& proctype, const Control& control, uint32_t point) {
  bool mentions = false;
  const auto note = [&](const Term& term) { mentions |= term.kind == Term::Kind::Timeout; };
  if (proctype.provided) proctype.provided->forEachPart(note);
  for (const Control::Option& option : control.points.at(point)) {
    const Node& statement = control.node(option.node);
    statement.forEachTerm(note);
    mentions |=
        statement.kind == Node::Kind::DStep && mentionsTimeout(proctype, control, statement.children[0]);
  }
  return mentions;
}

class StepWriter {
 public:
  StepWriter(Terms& terms, Ledger& ledger)
      : terms_(terms),
        layout_(terms.layout),
        analysis_(terms.analysis),
        ledger_(ledger),
        body_(ledger.budget),
        effects_(terms, body_) {
    while (isWatchedInSteps_.size() < analysis_.controls.size())
      isWatchedInSteps_.push_back(
          analysis_.isWatchedInSteps(static_cast<uint32_t>(isWatchedInSteps_.size())));
  }

  /// Nothing if it is for `timeout`, and the family never waits for that.
  std::optional<Transition> write(const Family& family, bool onTimeout) {
    const Proctype& proctype = analysis_.program.proctypes[family.proctype];
    const std::vector<uint32_t>& resting = analysis_.resting[family.proctype];
    const auto isServed = [&](uint32_t point) {
      return !onTimeout || mentionsTimeout(proctype, controlOf(family), point);
    };
    if (std::ranges::none_of(resting, isServed)) return std::nullopt;
    Transition transition{.priority = onTimeout ? -1 : 0, .at = body_.position = proctype.at};
    transition.isLastResort = onTimeout;
    terms_.variables = Terms::kFirstQuantified;
    terms_.timeout = onTimeout ? effects_.local("timeout", Domain::range(0, 1)).expr : literal(0);
    if (onTimeout) body_.assign({terms_.timeout, {}}, literal(1));
    for (const uint32_t hidden : analysis_.scratch)
      terms_.scratch[hidden] = effects_.local(fmt::format("hidden {}", hidden), layout_.domains[hidden]);
    if (family.form != Family::Form::Single) {
      transition.variables.push_back({"instance", family.instance, true});
      if (family.form == Family::Form::Stack) transition.variables[0].among = terms_.instances(family);
      body_.assign({selfOf(family).instance, {}}, Expr::variable(0));
    }
    if (layout_.accepted != kNoIndex) body_.assign(terms_.shared(layout_.accepted), literal(0));
    if (analysis_.program.hasPriorities) body_.await(negation(terms_.isOutranked(selfOf(family))));
    const Body::Label prologue = body_.label(), start = body_.label(), idle = body_.label();
    body_.jump(prologue);
    body_.bind(start);
    std::vector<Body::Label> targets{idle};
    for (const uint32_t point : resting)
      targets.push_back(isServed(point) ? labelOf({&family, point, kOffer}) : idle);
    body_.dispatch(terms_.place(selfOf(family)), targets);
    body_.bind(idle);
    body_.await(literal(0));
    for (size_t done = 0; done < due_.size(); ++done) writeBlock(due_[done]);
    body_.bind(prologue);
    for (const uint32_t hidden : mentioned_) effects_.initialise(hidden, {});
    body_.jump(start);
    transition.body = body_.finished();
    transition.locals = std::move(effects_.locals);
    transition.scratch = terms_.variables;
    return transition;
  }

 private:
  /// A piece of code that is written once: an option of a point, or one of these.
  struct Block {
    auto operator<=>(const Block&) const = default;

    const Family* family;
    uint32_t point, part;
  };
  static constexpr uint32_t kOffer = kNoIndex, kGoOn = kNoIndex - 1, kUnlessOutranked = kNoIndex - 2;

  const Control& controlOf(const Family& family) const { return analysis_.controls[family.proctype]; }

  /// The one that is running, of its family.
  Self selfOf(const Family& family) {
    return {&family, family.form == Family::Form::Single
                         ? literal(0)
                         : effects_.local(fmt::format("self of {}", family.variable), family.instance).expr};
  }

  Body::Label labelOf(Block block) {
    const auto [known, isNew] = labels_.try_emplace(block);
    if (!isNew) return known->second;
    due_.push_back(block);
    return known->second = body_.label();
  }

  void writeBlock(Block block) {
    const Control& control = controlOf(*block.family);
    const Self self = selfOf(*block.family);
    body_.bind(labelOf(block));
    body_.position = control.node(block.point).at;
    for (const Control::Option& option : control.points.at(block.point))
      noteHidden(control.node(option.node));
    if (block.part == kUnlessOutranked) return goOnUnlessOutranked(self);
    if (block.part == kOffer) return offer(block.point, self);
    if (block.part == kGoOn && control.node(block.point).dStep != kNoIndex)
      return takeFirst(block.point, self);
    if (block.part == kGoOn) return goOnOrRest(block.point, self);
    execute(block.point, block.part, self);
  }

  void noteHidden(const Node& statement) {
    statement.forEachTerm([&](const Term& term) {
      if (term.kind == Term::Kind::Variable && analysis_.scratch.contains(term.index()))
        mentioned_.insert(term.index());
    });
  }

  void offer(uint32_t point, const Self& self) {
    const Control& control = controlOf(*self.family);
    std::vector<Case<uint32_t>> options;
    for (uint32_t option = 0; option < control.points.at(point).size(); ++option) {
      if (Expr guard = terms_.guard(control, point, option, self, false); !guard.isConstant(0))
        options.push_back({std::move(guard), option});
    }
    requireOneOption(point, self);
    body_.forkCases(std::move(options), "option", [&](uint32_t option) {
      body_.jump(labelOf({self.family, point, option}));
    });
  }

  void requireOneOption(uint32_t point, const Self& self) {
    const Control& control = controlOf(*self.family);
    const size_t options = control.points.at(point).size();
    if (!analysis_.program.proctypes[self.family->proctype].isDeterministic || options == 1) return;
    terms_.noteCorrection(body_.position, "a D_proctype was free to choose");
    std::vector<Expr> guards;
    for (uint32_t option = 0; option < options; ++option)
      guards.push_back(terms_.guard(control, point, option, self, true));
    body_.await(terms_.atMostOne(std::move(guards), "a D_proctype can go on in more than one way here",
                                 body_.position));
  }

  /// That test is large, so all points share it.
  void goOnUnlessOutranked(const Self& self) {
    const Body::Label stops = body_.label();
    if (terms_.timeout.op != Op::Constant) body_.assign({terms_.timeout, {}}, literal(0));
    body_.unless(negation(terms_.isOutranked(self)), stops);
    std::vector<Body::Label> targets{stops};
    for (const uint32_t point : analysis_.resting[self.family->proctype])
      targets.push_back(controlOf(*self.family).node(point).inAtomic ? labelOf({self.family, point, kGoOn})
                                                                     : stops);
    body_.dispatch(terms_.place(self), targets);
    body_.bind(stops);
    body_.finish();
  }

  void goOnOrRest(uint32_t point, const Self& self) {
    const Control& control = controlOf(*self.family);
    if (terms_.timeout.op != Op::Constant) body_.assign({terms_.timeout, {}}, literal(0));
    const Body::Label blocked = body_.label();
    body_.unless(terms_.canMove(control, point, self), blocked);
    body_.jump(labelOf({self.family, point, control.points.at(point).size() == 1 ? 0 : kOffer}));
    body_.bind(blocked);
    rest(point, self);
    body_.finish();
  }

  void takeFirst(uint32_t point, const Self& self) {
    const Control& control = controlOf(*self.family);
    for (uint32_t option = 0; option < control.points.at(point).size(); ++option) {
      const Body::Label next = body_.label();
      body_.unless(terms_.guard(control, point, option, self, false), next);
      body_.jump(labelOf({self.family, point, option}));
      body_.bind(next);
    }
    body_.await(terms_.failure("this blocks inside a d_step", body_.position));
  }

  void rest(uint32_t point, const Self& self) {
    body_.assign(terms_.frame(self).field(Family::kPlace),
                 literal(layout_.placeOf(self.family->proctype, point)));
  }

  void note(uint32_t node, const Self& self) {
    const uint32_t proctype = self.family->proctype;
    const Node& statement = controlOf(*self.family).node(node);
    Instruction noted{.kind = Instruction::Kind::Note,
                      .arguments = {terms_.number(self).expr},
                      .index = ledger_.noteFor(proctype, node),
                      .statement = ledger_.statements[proctype][node]};
    for (size_t shown = 0; statement.kind == Node::Kind::Print && shown < statement.terms.size(); ++shown)
      noted.arguments.push_back(terms_.integer(statement.terms[shown], self).expr);
    if (statement.kind == Node::Kind::Assert)
      noted.arguments.push_back(terms_.truth(statement.terms[0], self));
    body_.add(std::move(noted));
  }

  /// What follows the effect of any statement, but for where its process goes.
  void tidy(uint32_t point, uint32_t node, const Self& self) {
    effects_.clear(analysis_.dyingIn(self.family->proctype, point, node), self);
  }

  bool isResting(uint32_t point, const Self& self) const {
    return layout_.placeOf(self.family->proctype, point) != 0;
  }

  void noteLast(const Self& self) {
    if (layout_.last != kNoIndex) body_.assign(terms_.shared(layout_.last), terms_.number(self).expr);
  }

  void proceed(uint32_t point, uint32_t node, const Self& self) {
    const Control& control = controlOf(*self.family);
    const auto [next, hold] = control.after(node);
    tidy(point, node, self);
    if (hold != Hold::DStep) noteLast(self);
    if (hold == Hold::Atomic && control.acceptsInPassing(next)) {
      terms_.noteCorrection(control.node(next).at,
                            "an 'accept' on the last statement of an 'atomic' was ignored");
      body_.assign(terms_.shared(layout_.accepted), literal(1));
    }
    if (hold == Hold::Atomic && isWatchedInSteps_[self.family->proctype]) rest(next, self);
    if (hold == Hold::Atomic && analysis_.program.hasPriorities)
      return body_.jump(labelOf({self.family, control.start, kUnlessOutranked}));
    // The first statement of a d_step has been found executable.
    const bool isTested = control.node(node).kind == Node::Kind::DStep && control.points.at(next).size() == 1;
    if (hold != Hold::None) return body_.jump(labelOf({self.family, next, isTested ? 0 : kGoOn}));
    rest(next, self);
    body_.finish();
  }

  void execute(uint32_t point, uint32_t option, const Self& self) {
    const Control& control = controlOf(*self.family);
    const uint32_t node = control.points.at(point)[option].node;
    const Node& statement = control.node(node);
    body_.position = statement.at;
    if (statement.kind == Node::Kind::Send || statement.kind == Node::Kind::Receive) {
      communicate(point, node, self);
    } else if (statement.kind != Node::Kind::DStep &&
               (statement.kind != Is::Jump || !statement.inAtomic || isResting(point, self))) {
      note(node, self);
    }
    if (statement.kind == Node::Kind::Assign && !analysis_.isDeadStore(self.family->proctype, node))
      effects_.assign(statement.terms[0], statement.terms[1], self);
    for (const Term& shown : statement.terms) {
      if (statement.kind == Node::Kind::Print && shown.mayFail())
        effects_.assign({Term::Kind::Discard, shown.at}, shown, self);
    }
    if (statement.kind == Node::Kind::Assert) check(terms_.truth(statement.terms[0], self));
    if (statement.kind == Node::Kind::Run) effects_.run(statement, self);
    if (statement.kind != Node::Kind::End) return proceed(point, node, self);
    noteLast(self);
    effects_.remove(self);
    body_.finish();
  }

  /// A failed assertion is an edge without a successor, and the run goes on beside it.
  void check(Expr holds) {
    const Body::Label passed = body_.label();
    body_.unless(negation(std::move(holds)), passed);
    const std::vector<Body::Label> branches = body_.fork(2, "assertion");
    body_.bind(branches[0]);
    body_.add({.kind = Instruction::Kind::Assert, .value = literal(0)});
    body_.finish();
    body_.bind(branches[1]);
    body_.bind(passed);
  }

  void communicate(uint32_t point, uint32_t node, const Self& self) {
    const Node& statement = controlOf(*self.family).node(node);
    const bool sends = statement.kind == Node::Kind::Send;
    body_.forCase(terms_.channels(statement.terms[0], self), terms_.noChannel(statement.terms[0]),
                  [&](const Channel& channel) {
                    const bool isBuffered = channel.site->storage != kNoIndex;
                    if (!isBuffered && !sends) return body_.await(literal(0));
                    if (std::optional<Expr> misfit = terms_.misfit(statement.terms, *channel.site))
                      return body_.await(std::move(*misfit));
                    if (!isBuffered && statement.dStep != kNoIndex)
                      return body_.await(terms_.failure("a d_step cannot have a rendezvous", statement.at));
                    if (!isBuffered) return meet(point, node, *channel.site, self);
                    note(node, self);
                    if (sends) {
                      effects_.send(statement, channel, self);
                    } else {
                      effects_.receive(statement, channel, self);
                    }
                  });
  }

  void meet(uint32_t point, uint32_t node, const Site& site, const Self& self) {
    const Node& send = controlOf(*self.family).node(node);
    std::vector<const Family*> families;
    for (const Family& family : layout_.families) {
      const Self any{&family,
                     family.form == Family::Form::Single ? literal(0) : Expr::variable(Effects::kChosen)};
      if (std::ranges::any_of(terms_.receivers(family, site), [&](const Terms::Receiver& one) {
            return !terms_.accepts(one, any, send, site, self).isConstant(0);
          }))
        families.push_back(&family);
    }
    const std::vector<Body::Label> byFamily = body_.fork(families.size(), "partners");
    for (size_t index = 0; index < families.size(); ++index) {
      body_.bind(byFamily[index]);
      const Self other = effects_.choose(*families[index], "partner");
      std::vector<Case<Terms::Receiver>> takers;
      for (const Terms::Receiver& receiver : terms_.receivers(*other.family, site)) {
        if (Expr accepts = terms_.accepts(receiver, other, send, site, self); !accepts.isConstant(0))
          takers.push_back({std::move(accepts), receiver});
      }
      body_.forkCases(std::move(takers), "receive", [&](const Terms::Receiver& taker) {
        shakeHands(point, node, self, taker, other, site);
      });
    }
  }

  /// What dies as the d_step begins may be just what its receive is about to set.
  void enterDStep(uint32_t point, uint32_t dStep, uint32_t receive, const Self& self) {
    tidy(point, dStep, self);
    const uint32_t proctype = self.family->proctype;
    for (const Term* target : Program::targetsOf(controlOf(*self.family).node(receive))) {
      if (analysis_.program.declarations[target->root()].proctype == proctype &&
          analysis_.dyingIn(proctype, point, dStep)[analysis_.program.positionOf(target->root())])
        terms_.noteCorrection(target->at, "a value that is received at the start of a d_step was lost");
    }
  }

  /// The sender stops after it, even inside an `atomic`, and the step goes on as the receiver's.
  void shakeHands(uint32_t point, uint32_t node, const Self& self, Terms::Receiver receiver,
                  const Self& other, const Site& site) {
    const Control &ours = controlOf(*self.family), &theirs = controlOf(*other.family);
    const uint32_t taken = Terms::receiveOf(theirs, receiver),
                   outer = theirs.points.at(receiver.point)[receiver.option].node;
    if (std::optional<Expr> misfit = terms_.misfit(theirs.node(taken).terms, site))
      return body_.await(std::move(*misfit));
    noteHidden(theirs.node(taken));
    note(node, self);
    note(taken, other);
    if (ledger_.isFair) {
      ledger_.credited.insert(other.family);
      body_.add({.kind = Instruction::Kind::Credit,
                 .arguments = {other.instance},
                 .index = static_cast<uint32_t>(other.family - layout_.families.data())});
    }
    if (receiver.inner) enterDStep(receiver.point, outer, taken, other);
    effects_.handOver(ours.node(node), self, theirs.node(taken), other, site);
    tidy(point, node, self);
    rest(ours.after(node).point, self);
    if (ours.node(ours.after(node).point).kind == Is::Jump)
      terms_.noteCorrection(ours.node(node).at, "a sender left its 'atomic' in the step of its rendezvous");
    const Self running = selfOf(*other.family);
    if (other.family->form != Family::Form::Single) body_.assign({running.instance, {}}, other.instance);
    proceed(receiver.inner ? theirs.after(outer).point : receiver.point, taken, running);
  }

  Terms& terms_;
  const Layout& layout_;
  const Analysis& analysis_;
  Ledger& ledger_;
  Body body_;
  Effects effects_;
  std::map<Block, Body::Label> labels_;
  std::vector<Block> due_;
  std::vector<bool> isWatchedInSteps_;
  std::set<uint32_t> mentioned_;  ///< hidden variables
};

/// A statement of an inline stands once, however often it is called.
std::vector<std::vector<uint32_t>> addStatements(const Program& program, Net& net) {
  std::vector<std::vector<uint32_t>> statements;
  std::map<std::tuple<uint32_t, uint32_t, std::string>, uint32_t> known;
  const std::vector<LineIndex> lines(net.sources.begin(), net.sources.end());
  for (const Proctype& proctype : program.proctypes) {
    std::vector<uint32_t>& own = statements.emplace_back();
    for (const Node& node : proctype.nodes) {
      const auto [entry, isNew] =
          known.try_emplace({node.at.source, node.at.offset, node.text}, net.statements.size());
      if (isNew)
        net.statements.push_back(
            {node.at, lines[node.at.source].lineOf(node.at.offset), node.text, !node.isStructure()});
      own.push_back(entry->second);
    }
  }
  return statements;
}

void addSetUp(Terms& terms, Ledger& ledger, Net& net) {
  const Layout& layout = terms.layout;
  const Census& census = terms.analysis.census;
  Body body(ledger.budget);
  Effects effects(terms, body);
  terms.variables = Terms::kFirstQuantified;
  body.assign(terms.shared(layout.processCount), literal(0));
  if (effects.trace) body.assign(terms.shared(layout.tracePlace), literal(effects.trace->start()));
  for (const uint32_t global : terms.program.globals) {
    if (!terms.analysis.scratch.contains(global)) effects.initialise(global, {});
  }
  Value number = 0;
  for (uint32_t proctype = 0; proctype < census.counts.size(); ++proctype) {
    for (uint32_t nth = 0; nth < terms.program.proctypes[proctype].active; ++nth, ++number) {
      for (const Family& family : layout.families) {
        const Value instance =
            family.numbers.empty() ? nth : std::ranges::find(family.numbers, number) - family.numbers.begin();
        if (family.proctype != proctype || instance == family.size) continue;
        const Self born{&family, literal(instance)};
        if (family.form == Family::Form::Stack)
          net.variables[family.variable].initial.operands.push_back(blankOf(family.frame));
        if (family.counter != kNoIndex) body.assign(terms.shared(family.counter), literal(instance + 1));
        if (family.numbers.empty()) body.assign(terms.frame(born).field(Family::kNumber), literal(number));
        body.assign(terms.shared(layout.processCount), literal(number + 1));
        effects.startProcess(born, false);
      }
    }
  }
  body.finish();
  net.init.body = body.finished();
  net.init.scratch = terms.variables;
}

}  // namespace

Steps addSteps(Terms& terms, bool isFair, Net& net) {
  Ledger ledger{.statements = addStatements(terms.program, net), .isFair = isFair};
  addSetUp(terms, ledger, net);
  const std::vector<Family>& families = terms.layout.families;
  std::vector<Fairness> fairness(families.size());
  input::UniqueNames names;
  for (const bool onTimeout : {false, true}) {
    for (size_t index = 0; index < families.size(); ++index) {
      std::optional<Transition> transition = StepWriter(terms, ledger).write(families[index], onTimeout);
      if (!transition) continue;
      transition->name = names.claim(terms.program.proctypes[families[index].proctype].name +
                                     (onTimeout ? " on timeout" : ""));
      fairness[index].at = transition->at;
      fairness[index].transitions.push_back(static_cast<uint32_t>(net.transitions.size()));
      fairness[index].variables.push_back(transition->variables.empty() ? kNoIndex : 0);
      net.transitions.push_back(std::move(*transition));
    }
  }
  terms.timeout = literal(0);
  // The fairness of whole transitions is far quicker to check.
  const bool isByTransition =
      ledger.credited.empty() && std::ranges::all_of(fairness, [](const Fairness& one) {
        return one.variables == std::vector{kNoIndex};
      });
  if (isFair && !isByTransition) net.fairness = std::move(fairness);
  for (Transition& transition : net.transitions) transition.fair = isFair && isByTransition;
  return {std::move(ledger.notes), std::move(ledger.statements)};
}

}  // namespace pidmc::promela
