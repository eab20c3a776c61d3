#include "temporal/thread_product.hpp"

namespace pidmc {
namespace {

bool hasThreads(const NoteLayout::Section* section) {
  return section != nullptr && std::ranges::any_of(section->property->followed, [](const Followed& variable) {
           return variable.type.isPid();
         });
}

}  // namespace

ThreadProduct::ThreadProduct(const NotedGraph& graph, const NoteLayout::Section* section,
                             const Automaton& automaton, uint64_t initial, uint32_t mostPids)
    : graph_(graph),
      section_(section),
      automaton_(automaton),
      initial_(initial),
      mostPids_(mostPids),
      followsThreads_(hasThreads(section)),
      tupleCount_(section != nullptr ? section->tuples.count(mostPids) : 1),
      slots_(tupleCount_ + (followsThreads_ ? 1 : 0)),
      shift_(bitsFor(automaton.states)),
      leaving_(edgesBy(&Automaton::Edge::from, automaton)),
      entering_(edgesBy(&Automaton::Edge::to, automaton)) {}

bool ThreadProduct::permits(const Automaton::Edge& move, const View& view,
                            const Tuples::Digits& tuple) const {
  if (section_ == nullptr) {
    return std::ranges::all_of(move.guard, [&](Atoms::Literal literal) {
      return graph_.graph.holds(view.state, literal.atom) == literal.positive;
    });
  }
  const uint64_t label = graph_.labelOf(view, tuple);
  return std::ranges::all_of(move.guard, [&](Atoms::Literal literal) {
    return graph_.hasBit(label, NoteLayout::Section::bitOf(literal));
  });
}

bool ThreadProduct::anyStepWhileWaiting(uint64_t node, Step visit) const {
  if (node == root()) return anyArrival(initial_, nullptr, GraphPath::kAnyTransition, visit);
  const View view = graph_.view(stateOf(node));
  for (uint64_t edge = view.firstEdge; edge < view.endEdge; ++edge) {
    if (anyArrival(graph_.target(view, edge), &view, edge, visit)) return true;
  }
  return false;
}

/// The nodes of `state` that a waiting run can get to, by `edge` or else at the start.
bool ThreadProduct::anyArrival(uint64_t state, const View* source, uint64_t edge, Step visit) const {
  if (section_ == nullptr) return visit(nodeOf(state, {}, 0), edge);
  const Tuples& tuples = section_->tuples;
  const View view = graph_.view(state);
  std::vector<bool> isNew(view.names, true);
  uint32_t news = view.names;
  for (Name name = 0; source != nullptr && name < source->names; ++name) {
    if (const Name kept = graph_.renaming(*source, edge)(name); kept != kGone) {
      isNew[kept] = false;
      --news;
    }
  }
  for (uint64_t index = 0, count = news != 0 || source == nullptr ? tuples.count(view.pids) : 0;
       index < count; ++index) {
    const Tuples::Digits tuple = tuples.at(index, view.pids);
    if (!graph_.hasBit(graph_.labelOf(view, tuple), NoteLayout::Section::kLiveBit)) continue;
    bool begins = source == nullptr;
    for (size_t position = 0; position < tuples.size(); ++position)
      begins |= tuples.isThread(position) && isNew[tuples.nameOfThread(position, tuple[position])];
    if (begins && visit(nodeOf(state, tuple, 0), edge)) return true;
  }
  return followsThreads_ && visit((state * slots_ + tupleCount_) << shift_, edge);
}

bool ThreadProduct::anyPredecessor(uint64_t node, FunctionRef<bool(uint64_t)> visit) const {
  const uint64_t state = stateOf(node);
  const Tuples::Digits after = tupleOf(node);
  uint64_t previous = ~uint64_t{0};
  const auto from = [&](uint64_t source) {
    if (std::exchange(previous, source) == source) return false;
    const View view = graph_.view(source);
    Tuples::Digits before{};
    return NotedGraph::anyEdge(view, [&](uint64_t edge) {
      return graph_.target(view, edge) == state && anyTupleBefore(view, edge, after, before, 0, [&] {
               return std::ranges::any_of(entering_[phaseOf(node)], [&](const Automaton::Edge* move) {
                 const uint64_t earlier = nodeOf(source, before, move->from);
                 return permits(*move, view, before) && joined(earlier, node) && visit(earlier);
               });
             });
    });
  };
  return graph_.graph.anyPredecessor(state, from) || (graph_.graph.isDeadlock(state) && from(state));
}

/// Fills in `before`, from `position` on, in each way that the edge takes to `after`.
bool ThreadProduct::anyTupleBefore(const View& source, uint64_t edge, const Tuples::Digits& after,
                                   Tuples::Digits& before, size_t position, FunctionRef<bool()> visit) const {
  if (section_ == nullptr) return visit();
  const Tuples& tuples = section_->tuples;
  if (position == tuples.size()) return renamed(before, source, edge) == after && visit();
  const auto rename = graph_.renaming(source, edge);
  const uint32_t wanted = tuples.isGone(position, after[position]) ? kNoIndex : after[position];
  const auto digits = static_cast<uint32_t>(tuples.digits(position, source.pids));
  // A step moves most names by one place at most, so the one that is wanted is looked for from near there.
  const uint32_t first = wanted != kNoIndex && wanted < digits && wanted != 0 ? wanted - 1 : 0;
  for (uint32_t tried = 0; tried < digits; ++tried) {
    const uint32_t digit = first + tried < digits ? first + tried : first + tried - digits;
    if (tuples.renamed(position, digit, rename) != wanted) continue;
    before[position] = digit;
    if (anyTupleBefore(source, edge, after, before, position + 1, visit)) return true;
    if (wanted != kNoIndex) break;
  }
  return false;
}

}  // namespace pidmc
