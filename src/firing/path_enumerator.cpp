#include "firing/path_enumerator.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "firing/order_check.hpp"
#include "model/analysis.hpp"

namespace pidmc {
namespace {

using Action = Instruction::Kind;

enum Counter : size_t { kRounds, kList, kPosition, kCounters };

/// Up to here every path is an edge, as in Spin. It takes some milliseconds.
constexpr uint64_t kPathsBeforeCrossings = uint64_t{1} << 14;
/// Each is about a MiB.
constexpr uint64_t kRoundsBetweenShortenings = 4096, kChoicesBetweenLooks = 4096;
/// Looking ahead evaluates a guard twice, which a short path should not pay for.
constexpr size_t kChoicesBeforeLookingAhead = 16;
/// More than anyone reads.
constexpr size_t kNotesAtEachEnd = 100, kMostTellingNotes = 10'000;

}  // namespace

PathEnumerator::Marks PathEnumerator::marks() const {
  return {changes_.size(),     moved_.tokens.size(), moved_.cells.size(), state_.pids.size(),
          state_.cells.size(), choices_.size(),      notes_.size()};
}

Value& PathEnumerator::slot(Change::Kind kind, size_t index) {
  return kind == Change::Kind::Cell       ? state_.cells[index]
         : kind == Change::Kind::Variable ? variables_[index]
                                          : counters_[index];
}

void PathEnumerator::set(Change::Kind kind, size_t index, Value value) {
  changes_.push_back({kind, index, std::exchange(slot(kind, index), value)});
}

void PathEnumerator::goBackTo(const Marks& marks) {
  for (; changes_.size() > marks.changes; changes_.pop_back())
    slot(changes_.back().kind, changes_.back().index) = changes_.back().old;
  for (; moved_.tokens.size() > marks.tokens; moved_.tokens.pop_back()) {
    const Step::TokenChange& change = moved_.tokens.back();
    state_.places[change.place].add(moved_.values(change), -change.count);
  }
  for (; state_.pids.size() > marks.pids; state_.pids.pop_back())
    --state_.pids[state_.pids.back().parent].spawned;
  moved_.cells.resize(marks.tokenCells);
  state_.cells.resize(marks.cells);
  choices_.resize(marks.choices);
  notes_.resize(marks.notes);
}

bool PathEnumerator::runWithin(const Transition& transition, Runner runner, Value* variables, Stretch stretch,
                               Visit visit) {
  transition_ = &transition;
  runner_ = runner;
  variables_ = variables;
  // A run that has ended well has set them back.
  if (!changes_.empty()) counters_.clear();
  counters_.resize(std::max(counters_.size(), transition.body.size() * kCounters));
  changes_.clear();
  notes_.clear();
  moved_.tokens.clear();
  moved_.cells.clear();
  choices_.clear();
  const Marks start = marks();
  Actor actor(state_, runner.self, runner.frame);
  bool goOn = true;
  uint64_t paths = 0, shortenAt = rounds + kRoundsBetweenShortenings;
  std::optional<Crossings> crossings;
  for (open_.assign(1, {stretch.begin, 0, start}); goOn && !open_.empty();) {
    auto [at, option, earlier] = open_.back();
    open_.pop_back();
    goBackTo(earlier);
    ++paths;
    while (at != kNoIndex) {
      if (rounds >= shortenAt) {
        shortenRecords();
        requireRoom();
        shortenAt = rounds + kRoundsBetweenShortenings;
      }
      interrupt_.check();
      const Instruction& instruction = transition.body[at];
      const bool ends = at < stretch.begin || at >= stretch.end || instruction.kind == Action::Finish;
      const bool chooses = !ends && option == 0 && factsOf(instruction.kind).has(InstructionFacts::kChooses);
      if (chooses && !crossings && std::max<uint64_t>(paths, open_.size()) >= kPathsBeforeCrossings)
        crossings.emplace(transition);
      if (chooses && crossings && hasBeenDone(at, *crossings) && paths >= kPathsBeforeCrossings) break;
      before_ = marks();
      uint32_t next = kNoIndex;
      try {
        if (!ends) next = execute(actor, at, std::exchange(option, 0));
      } catch (const PoolFull&) {
        throw ModelError(instruction.at,
                         "the data that this step builds passes the limit of 16777216 values");
      }
      const bool asserts = !ends && instruction.kind == Action::Assert;
      if ((next != kNoIndex || asserts) && instruction.statement != kNoIndex) ran_[instruction.statement] = 1;
      if (ends || (asserts && next == kNoIndex)) goOn = visit(at);
      at = next;
    }
  }
  goBackTo(start);
  return goOn;
}

uint32_t PathEnumerator::execute(Actor& actor, uint32_t at, uint64_t option) {
  static const Domain kBranchNumber;
  const Instruction& instruction = transition_->body[at];
  const auto holds = [&] { return actor.value(instruction.value, variables_) != 0; };
  switch (instruction.kind) {
    case Action::Round: countRound(at); break;
    case Action::Assign: assign(actor, instruction.target, actor.value(instruction.value, variables_)); break;
    case Action::Await:
    case Action::Assert: return holds() ? instruction.next[0] : kNoIndex;
    case Action::Branch: {
      const bool truth = holds();
      if (keepsNotes && instruction.isStepsTest) notes_.push_back({&instruction, {Value{truth ? 1 : 0}}});
      return instruction.next[truth ? 0 : 1];
    }
    case Action::Switch:
      return instruction.next.at(static_cast<size_t>(actor.value(instruction.value, variables_)));
    case Action::Credit:
      set(Change::Kind::Counter, at * kCounters + kList, state_.pool->set(Domain{}, paid(actor, at)));
      [[fallthrough]];
    case Action::Note:
      if (keepsNotes) takeNote(actor, instruction);
      break;
    case Action::Fork: {
      uint64_t other = option + 1;
      while (other < instruction.next.size() && isBlocked(actor, instruction.next[other])) ++other;
      if (other < instruction.next.size()) leaveOpen(at, other);
      choose({&instruction.name, &kBranchNumber, static_cast<Value>(option) + 1,
              option == 0 && other == instruction.next.size()});
      return instruction.next[option];
    }
    case Action::Choose: {
      const Evaluator::Range range = actor.rangeOf(instruction.value, variables_);
      if (option >= range.size) return kNoIndex;
      if (option + 1 < range.size) leaveOpen(at, option + 1);
      const Value chosen = actor.valueAt(range, option);
      choose({&instruction.name, instruction.target.type.get(), chosen});
      set(Change::Kind::Variable, instruction.variable, chosen);
      break;
    }
    case Action::Push:
    case Action::Pop: return useQueue(actor, instruction);
    case Action::Spawn:
      set(Change::Kind::Variable, instruction.variable, actor.spawn(instruction, variables_));
      break;
    case Action::Take:
    case Action::Read:
    case Action::Absent:
    case Action::Give: return useTokens(actor, at, option);
    case Action::For: {
      const Evaluator::Range range = actor.rangeOf(instruction.value, variables_);
      if (instruction.checksOrder) {
        std::vector<Value> elements;
        for (uint64_t index = 0; index < range.size; ++index) elements.push_back(actor.valueAt(range, index));
        requireAnyOrder({*transition_, at, runner_, state_, variables_}, elements, interrupt_);
      }
      set(Change::Kind::Counter, at * kCounters + kList, range.list);
      set(Change::Kind::Counter, at * kCounters + kPosition, 0);
      return nextRound(actor, at);
    }
    case Action::Next: return nextRound(actor, instruction.index);
    case Action::Skip:
    case Action::Finish: break;
  }
  return instruction.next[0];
}

void PathEnumerator::leaveOpen(uint32_t at, uint64_t option) {
  open_.push_back({at, option, before_});
  if (open_.size() % kChoicesBetweenLooks == 0) requireRoom();
}

/// The pool may have to be copied to grow, and a trace has several copies of each choice.
void PathEnumerator::requireRoom() {
  constexpr size_t kBytesPerOpenChoice = 128, kBytesPerChoice = 96, kBytesBetweenLooks = size_t{2} << 20;
  const size_t due = state_.pool->cells() * sizeof(Value) + choices_.size() * kBytesPerChoice;
  const size_t bytes = due + open_.size() * kBytesPerOpenChoice;
  if (bytes < mostBytes_ + kBytesBetweenLooks) return;
  mostBytes_ = bytes;
  if (interrupt_.requireRoom) interrupt_.requireRoom(due + 2 * kBytesBetweenLooks);
}

/// Whether an option would wait at once. A loop with guards would else leave one open in every round.
bool PathEnumerator::isBlocked(Actor& actor, uint32_t at) {
  const Instruction& first = transition_->body[at];
  if (open_.size() < kChoicesBeforeLookingAhead || first.kind != Action::Await ||
      uses(first.value, Op::Fresh))
    return false;
  try {
    return actor.value(first.value, variables_) == 0;
  } catch (const ModelError&) {
    return false;  // That is for its own path to meet.
  }
}

/// Since the last open choice, only the first change of each slot is needed to go back. Of the notes, those
/// at the two ends stay, and what they pay or have to tell.
void PathEnumerator::shortenRecords() {
  const Marks since = open_.empty() ? Marks{} : open_.back().marks;
  std::set<std::pair<Change::Kind, size_t>> slots;
  size_t kept = since.changes;
  for (size_t at = kept; at < changes_.size(); ++at) {
    if (slots.emplace(changes_[at].kind, changes_[at].index).second) changes_[kept++] = changes_[at];
  }
  changes_.resize(kept);

  std::set<std::pair<const Instruction*, std::optional<Value>>> credits;
  uint64_t leftOut = 0;
  kept = std::min(notes_.size(), std::max(since.notes, kNotesAtEachEnd));
  for (size_t at = kept; at < notes_.size(); ++at) {
    Note note = std::move(notes_[at]);
    const bool isCredit = note.instruction->kind == Action::Credit;
    const bool stays = at + kNotesAtEachEnd >= notes_.size() ||
                       (isCredit ? credits.emplace(note.instruction, note.values[0]).second
                                 : note.values.size() > 1 && kept < kMostTellingNotes);
    leftOut += std::exchange(note.leftOut, 0) + (stays || isCredit ? 0 : 1);
    if (!isCredit && stays) note.leftOut = std::exchange(leftOut, 0);
    if (stays) notes_[kept++] = std::move(note);
  }
  notes_.resize(kept);
}

/// A path that comes back to one of its own crossings can go round for ever.
bool PathEnumerator::hasBeenDone(uint32_t at, Crossings& crossings) {
  const size_t first = transition_->body.size() * kCounters;
  std::vector<Value> loops;
  for (size_t counter = 0; counter < first; ++counter) {
    if (counter % kCounters != kRounds && counters_[counter] != 0)
      loops.insert(loops.end(), {static_cast<Value>(counter), counters_[counter]});
  }
  const std::optional<Crossings::Visit> visit = crossings.visit(at, state_, variables_, std::move(loops));
  if (!visit) return false;
  counters_.resize(std::max(counters_.size(), first + visit->number + 1));
  if (counters_[first + visit->number] != 0) refuseEndlessLoop();
  set(Change::Kind::Counter, first + visit->number, 1);
  return !visit->isNew;
}

void PathEnumerator::refuseEndlessLoop() const {
  throw ModelError(transition_->body[lastLoop_].at, "this loop can run a million rounds inside one step");
}

void PathEnumerator::countRound(uint32_t at) {
  lastLoop_ = at;
  ++rounds;
  const size_t counter = at * kCounters + kRounds;
  // The head of a `while` is passed once more, to leave it.
  if (counters_[counter] + (transition_->body[at].kind == Action::Round ? 0 : 1) >= kMostRounds)
    refuseEndlessLoop();
  set(Change::Kind::Counter, counter, counters_[counter] + 1);
}

uint32_t PathEnumerator::nextRound(Actor& actor, uint32_t loop) {
  const Instruction& instruction = transition_->body[loop];
  const Value list = counters_[loop * kCounters + kList], position = counters_[loop * kCounters + kPosition];
  const Evaluator::Range range = instruction.value.op == Op::EveryValue
                                     ? actor.rangeOf(instruction.value, variables_)
                                     : Evaluator::Range{nullptr, list, state_.pool->size(list)};
  if (static_cast<uint64_t>(position) == range.size) return instruction.next[1];
  countRound(loop);
  set(Change::Kind::Variable, instruction.variable, actor.valueAt(range, static_cast<uint64_t>(position)));
  set(Change::Kind::Counter, loop * kCounters + kPosition, position + 1);
  return instruction.next[0];
}

void PathEnumerator::assign(Actor& actor, const Expr& target, Value value) {
  const auto [cell, whole] = actor.assignment(target, value, variables_);
  set(Change::Kind::Cell, cell, whole);
}

/// Those whom the Credit has paid on this path, with the one that it pays now.
ValuePool::List PathEnumerator::paid(Actor& actor, uint32_t credit) {
  ValuePool::List all = state_.pool->items(counters_[credit * kCounters + kList]);
  all.push_back(actor.value(transition_->body[credit].arguments[0], variables_));
  return all;
}

void PathEnumerator::takeNote(Actor& actor, const Instruction& instruction) {
  Note& note = notes_.emplace_back(Note{&instruction});
  for (const Expr& argument : instruction.arguments) {
    try {
      note.values.emplace_back(actor.value(argument, variables_));
    } catch (const ModelError&) {
      note.values.emplace_back();
    }
  }
}

uint32_t PathEnumerator::useQueue(Actor& actor, const Instruction& instruction) {
  ValuePool::List elements = state_.pool->items(actor.value(instruction.target, variables_));
  if (instruction.kind == Action::Push) {
    if (elements.size() == instruction.index) return kNoIndex;
    elements.push_back(actor.value(instruction.value, variables_));
  } else {
    if (elements.empty()) return kNoIndex;
    set(Change::Kind::Variable, instruction.variable, elements[0]);
    elements.erase(elements.begin());
  }
  assign(actor, instruction.target, state_.pool->list(elements));
  return instruction.next[0];
}

void PathEnumerator::moveTokens(const Instruction& instruction, const Value* token, Value count) {
  Bag& bag = state_.places[instruction.index];
  arithmetic::add(bag.countOf(token), count, instruction.at);
  moved_.tokens.push_back({instruction.index, static_cast<uint32_t>(moved_.cells.size()), count});
  moved_.cells.insert(moved_.cells.end(), token, token + bag.arity());
  bag.add(moved_.values(moved_.tokens.back()), count);
}

uint32_t PathEnumerator::useTokens(Actor& actor, uint32_t at, uint64_t option) {
  const Instruction& instruction = transition_->body[at];
  const std::vector<Expr>& pattern = instruction.arguments;
  const Bag& bag = state_.places[instruction.index];
  const Value weight = actor.value(instruction.value, variables_);
  if (weight < 0) throw ModelError(instruction.value.at, "negative weight " + std::to_string(weight));
  if (instruction.kind == Action::Absent) {
    Value matching = 0;
    for (size_t row = 0; row < bag.size(); ++row) {
      if (actor.matches(pattern, pattern.size(), bag.row(row), variables_))
        matching = saturatingAdd(matching, bag.count(row));
    }
    return matching < weight ? instruction.next[0] : kNoIndex;
  }
  if (weight == 0) return instruction.next[0];
  if (instruction.kind == Action::Give) {
    std::vector<Value> token;
    token.reserve(pattern.size());
    for (const Expr& argument : pattern) token.push_back(actor.value(argument, variables_));
    moveTokens(instruction, token.data(), weight);
    return instruction.next[0];
  }
  for (const Expr& argument : pattern) {
    if (argument.op == Op::Bind) set(Change::Kind::Variable, argument.index(), 0);
  }
  for (size_t row = option; row < bag.size(); ++row) {
    if (!actor.matches(pattern, pattern.size(), bag.row(row), variables_) || bag.count(row) < weight)
      continue;
    if (row + 1 < bag.size()) leaveOpen(at, row + 1);
    const Place& place = state_.net->places[instruction.index];
    for (size_t column = 0; column < pattern.size(); ++column) {
      if (pattern[column].op == Op::Bind) choose({&place.name, &place.columns[column], bag.row(row)[column]});
    }
    if (instruction.kind == Action::Take) moveTokens(instruction, bag.row(row), -weight);
    return instruction.next[0];
  }
  return kNoIndex;
}

}  // namespace pidmc
