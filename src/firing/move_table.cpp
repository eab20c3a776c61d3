#include "firing/move_table.hpp"

#include "firing/locality.hpp"

namespace pidmc {
namespace {

using EditKind = KeyRewriter::Edit::Kind;

/// Small enough to stay in the processor's cache, and within what each thread has in reserve.
constexpr size_t kMostMoveBytes = size_t{1} << 17;

}  // namespace

MoveTable::MoveTable(const KeyScheme& scheme, const Interrupt& interrupt)
    : scheme_(scheme),
      state_(scheme.net()),
      decoder_(scheme),
      interpreter_(scheme.net(), interrupt),
      encoder_(scheme, interrupt),
      entries_(size_t{1} << kSlotBits) {
  for (const BindingPlan& plan : interpreter_.plans()) {
    const bool fits = plan.pidVariables.size() <= KeyRewriter::kLongestLine;
    lines_.push_back(fits ? lineOf(scheme.net(), plan) : std::nullopt);
    if (lines_.back()) longestLine_ = std::max(longestLine_, static_cast<uint32_t>(plan.pidVariables.size()));
  }
}

void MoveTable::clear() {
  std::fill(entries_.begin(), entries_.end(), Entry{});
  moves_.clear();
  edits_.clear();
  arena_.truncate(0);
  size_ = 0;
  full_ = false;
}

MoveTable::Entry MoveTable::learn(KeyView line) {
  decoder_.decode(line, state_);
  interpreter_.setState(state_);
  encoder_.load(state_);
  // The line's pids are numbered from 1 down to its last. An empty line decodes to an inactive `1`.
  const auto last = static_cast<uint32_t>(encoder_.tree().nodes.back().active() ? state_.pids.size() - 1 : 0);
  CodeWriter writer(arena_);
  for (const uint64_t word : line) writer.field(word, 64);
  Entry entry{writer.finish(), tokensOf(last), static_cast<uint32_t>(moves_.size()), 0, true};
  try {
    for (uint32_t transition = 0; entry.usable && transition < lines_.size(); ++transition) {
      const auto& variables = lines_[transition];
      if (!variables || variables->empty() != (last == 0)) continue;
      entry.usable = interpreter_.forEachBinding(transition, [&] {
        if (last == 0 || interpreter_.binding()[variables->front()] == last)
          addMove(interpreter_.fire(), static_cast<uint32_t>(variables->size()));
        return !outgrown();
      });
    }
  } catch (const ModelError&) {
    entry.usable = false;
  }
  entry.endMove = static_cast<uint32_t>(moves_.size());
  full_ = ++size_ >= entries_.size() / 2 || outgrown();
  return entry;
}

void MoveTable::addMove(const Step& step, uint32_t levels) {
  encoder_.keyAfter(step);
  const auto firstNew = static_cast<uint32_t>(state_.pids.size());
  const bool flat = !scheme_.descent.holdsChildren();
  const auto addSpawnedUnder = [&](uint32_t pid) {
    const size_t before = edits_.size();
    for (uint32_t index = 0; index < step.spawners.size(); ++index) {
      if ((flat ? 0 : step.spawners[index]) == pid) addEdit(EditKind::Spawn, firstNew + index);
    }
    return edits_.size() != before;
  };

  Move move{step.transition, static_cast<uint32_t>(edits_.size()), levels, false, false};
  bool childStays = false;
  for (uint32_t pid = firstNew - 1; pid + levels >= firstNew; --pid) {
    const bool hasChildren = addSpawnedUnder(pid) || childStays;
    childStays = encoder_.tree().nodes[pid].active();
    addEdit(childStays ? EditKind::Relabel : EditKind::Remove, pid);
    move.removes = move.removes || !childStays;
    move.orphans = move.orphans || (!childStays && hasChildren);
  }
  addSpawnedUnder(0);
  addEdit(EditKind::Relabel, 0);
  moves_.push_back(move);
}

void MoveTable::addEdit(EditKind kind, uint32_t pid) {
  CodeWriter writer(arena_);
  writer.code(encoder_.tree().nodes[pid].label, encoder_.tree().arena);
  edits_.push_back({writer.finish(), kind});
}

TokenCounts MoveTable::tokensOf(uint32_t pid) const {
  TokenCounts counts;
  for (size_t place = 0; place < state_.places.size(); ++place) {
    const Bag& bag = state_.places[place];
    const std::vector<uint32_t>& columns = scheme_.place(place).pidColumns;
    for (size_t row = 0; row < bag.size(); ++row) {
      if ((columns.empty() ? 0 : bag.row(row)[columns[0]]) == pid)
        counts.add({bag.count(row), bag.count(row)});
    }
  }
  return counts;
}

bool MoveTable::outgrown() const {
  return moves_.size() * sizeof(Move) + edits_.size() * sizeof(KeyRewriter::Edit) +
             arena_.size() * sizeof(uint64_t) >
         kMostMoveBytes;
}

}  // namespace pidmc
