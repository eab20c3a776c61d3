#include "temporal/product.hpp"

namespace pidmc {
namespace {

std::atomic<uint64_t> productsMade = 0;

bool hasThreads(const NoteLayout::Section* section) {
  return section != nullptr && std::ranges::any_of(section->property->followed, [](const Followed& variable) {
           return variable.type.isPid();
         });
}

}  // namespace

Product::Product(const NotedGraph& notes, const Automaton& automaton, uint64_t initial, uint32_t mostPids,
                 std::span<const uint32_t> fair)
    : notes_(notes),
      section_(notes.section),
      automaton_(automaton),
      fair_(fair),
      id_(++productsMade),
      initial_(initial),
      mostPids_(mostPids),
      firstPid_(notes.graph.layout.symmetricNames),
      followsThreads_(hasThreads(section_)),
      followsOneThread_(followsThreads_ && section_->tuples.size() == 1),
      tupleCount_(section_ != nullptr ? section_->tuples.count(mostPids) : 1),
      slots_(tupleCount_ + (followsThreads_ ? 1 : 0)),
      shift_(bitsFor(automaton.states)),
      leaving_(edgesBy(&Automaton::Edge::from, automaton)),
      entering_(edgesBy(&Automaton::Edge::to, automaton)) {}

std::optional<Product::Step> Product::stepMeeting(size_t condition, uint64_t node, const NodeSet& set) const {
  const bool isFairness = condition >= automaton_.sets && condition < conditions();
  const uint64_t required = isFairness && graph().enables(stateOf(node), fair_[condition - automaton_.sets])
                                ? fair_[condition - automaton_.sets]
                                : GraphPath::kAnyTransition;
  std::optional<Step> step;
  anyStep(
      node, condition < automaton_.sets ? uint64_t{1} << condition : 0, [&](uint64_t next, uint64_t edge) {
        if (set.has(next) && (required == GraphPath::kAnyTransition || graph().transitions[edge] == required))
          step = {next, required};
        return step.has_value();
      });
  return step;
}

bool Product::anyMove(uint64_t node, uint64_t progress,
                      FunctionRef<bool(uint64_t, uint64_t, uint64_t)> visit) const {
  const View view = notes_.edgesOf(stateOf(node));
  return std::ranges::any_of(leaving_[phaseOf(node)], [&](const Automaton::Edge* move) {
    return permits(*move, view.state) && NotedGraph::anyEdge(view, [&](uint64_t edge) {
             const uint64_t fired = edge == NotedGraph::kStutter || fair_.empty() ? GraphPath::kAnyTransition
                                                                                  : graph().transitions[edge];
             const auto isMet = [&](size_t condition) {
               if (condition < automaton_.sets) return (move->sets >> condition & 1) != 0;
               const uint32_t fair = fair_[condition - automaton_.sets];
               return fired == fair || !graph().enables(view.state, fair);
             };
             uint64_t after = progress;
             for (size_t condition = 0; tracksSets() && condition < conditions(); ++condition)
               after |= uint64_t{isMet(condition)} << condition;
             while (!tracksSets() && after < conditions() && isMet(after)) ++after;
             return visit(nodeOf(notes_.target(view, edge), move->to), after, fired);
           });
  });
}

uint64_t Product::tupleAfter(uint64_t slot, const View& source, uint64_t edge) const {
  const Tuples& tuples = section_->tuples;
  return tuples.indexOf(tuples.renamed(tuples.at(slot, mostPids_), notes_.renaming(source, edge)), mostPids_);
}

bool Product::anyStepWhileWaiting(uint64_t node, StepVisit visit) const {
  if (node == root()) return anyBeginning(initial_, nullptr, GraphPath::kAnyTransition, visit);
  const View view = notes_.view(stateOf(node));
  for (uint64_t edge = view.firstEdge; edge < view.endEdge; ++edge) {
    if (anyBeginning(notes_.target(view, edge), &view, edge, visit)) return true;
  }
  return false;
}

/// The nodes of `state` that a waiting run can get to, by `edge` or else at the start.
bool Product::anyBeginning(uint64_t state, const View* source, uint64_t edge, StepVisit visit) const {
  const Tuples& tuples = section_->tuples;
  const View view = notes_.view(state);
  const auto forEachKept = [&](const auto& note) {
    for (Name name = 0; source != nullptr && name < source->names; ++name) {
      if (const Name kept = notes_.renaming(*source, edge)(name); kept != kGone) note(kept);
    }
  };
  uint32_t news = view.names;
  forEachKept([&](Name /*kept*/) { --news; });
  if (news != 0 || source == nullptr) {
    std::vector<bool> isNew(view.names, true);
    forEachKept([&](Name kept) { isNew[kept] = false; });
    for (uint64_t index = 0; index < tuples.count(view.pids); ++index) {
      const Tuples::Digits tuple = tuples.at(index, view.pids);
      if (!notes_.hasBit(notes_.labelOf(view, tuple), NoteLayout::Section::kLiveBit)) continue;
      bool begins = source == nullptr;
      for (size_t position = 0; position < tuples.size(); ++position)
        begins |= tuples.isThread(position) && isNew[tuples.nameOfThread(position, tuple[position])];
      if (begins && visit(nodeOf(state, 0, tuples.indexOf(tuple, mostPids_)), edge)) return true;
    }
  }
  return followsThreads_ && visit(nodeOf(state, 0, tupleCount_), edge);
}

/// The graph has only the sources, whose edges must be searched. The nodes of a state come one after another,
/// so each thread keeps the last result.
const std::vector<Product::Arrival>& Product::arrivalsAt(uint64_t state) const {
  thread_local std::pair<uint64_t, uint64_t> known;
  thread_local std::vector<Arrival> arrivals;
  if (known == std::pair(id_, state)) return arrivals;
  known = {};
  arrivals.clear();
  anySource(state, [&](uint64_t source) {
    if (!arrivals.empty() && arrivals.back().source.state == source) return false;
    const View view = notes_.view(source);
    return NotedGraph::anyEdge(view, [&](uint64_t edge) {
      if (notes_.target(view, edge) == state) arrivals.push_back({view, edge});
      return false;
    });
  });
  known = {id_, state};
  return arrivals;
}

/// Fills in `before`, from `position` on, in each way that the edge takes to `after`.
bool Product::anyTupleBefore(const Arrival& arrival, const Tuples::Digits& after, Tuples::Digits& before,
                             size_t position, FunctionRef<bool()> visit) const {
  const Tuples& tuples = section_->tuples;
  const auto rename = notes_.renaming(arrival.source, arrival.edge);
  if (position == tuples.size()) return tuples.renamed(before, rename) == after && visit();
  const uint32_t wanted = tuples.isGone(position, after[position]) ? kNoIndex : after[position];
  for (uint32_t digit = 0; digit < tuples.digits(position, arrival.source.pids); ++digit) {
    if (tuples.renamed(position, digit, rename) != wanted) continue;
    before[position] = digit;
    if (anyTupleBefore(arrival, after, before, position + 1, visit)) return true;
    if (wanted != kNoIndex) break;
  }
  return false;
}

}  // namespace pidmc
