#include "temporal/graph_builder.hpp"

#include "logic/compiled_formula.hpp"
#include "search/edge_resolver.hpp"
#include "temporal/annotator.hpp"

namespace pidmc {
namespace {

constexpr uint64_t kStatesBetweenRests = 1024;

void report(ActiveRun& run, uint64_t left) {
  run.supervisor.update([&](RunProgress& progress) { progress.frontier = left; });
}

void askForNotes(EdgeRequest& request, Graph& graph, ActiveRun& run) {
  request.annotator = [&] {
    return std::bind_front(&Annotator::annotate,
                           std::make_shared<Annotator>(run.space, graph.shapes, run.supervisor.interrupt()));
  };
  request.noted = [&](uint64_t number, std::span<const uint16_t> notes) {
    if (number < graph.noteEnds.size()) return;
    graph.notes.append(notes.data(), notes.size());
    graph.noteEnds.append(graph.notes.size());
    if (number % kStatesBetweenRests == 0) report(run, graph.size() - number);
  };
  // Notes are so slow to make that a full table would put a checkpoint off for minutes.
  request.isAwaited = [&] { return run.supervisor.checkpointDue() || run.supervisor.stopRequested(); };
}

void addSuccessors(Graph& graph, ActiveRun& run, const StoredStates& states, const Atoms& atoms,
                   size_t memory, FunctionRef<void()> atRest) {
  EdgeRequest request{Edges::UpToSymmetry, graph.successors.lists(), memory, run.resources.threads,
                      graph.labelBytes};
  std::vector<CompiledFormula> formulas;
  formulas.reserve(atoms.all().size());
  for (const Atoms::Atom& atom : atoms.all())
    formulas.emplace_back(run.space.net(), atom.expr, atom.variables);
  request.label = [&](Expander& expander, uint8_t* bits) {
    StateEvaluator evaluator(expander);
    for (size_t atom = 0; atom < formulas.size(); ++atom)
      bits[atom / 8] |= (formulas[atom].valueIn(evaluator) != 0) << atom % 8;
  };
  request.visit = [&](const StateEdges& edges) {
    graph.successors.append(edges.targets);
    graph.labels.append(edges.label.data(), edges.label.size());
    if (graph.layout.needsTransitions())
      graph.transitions.append(edges.transitions.data(), edges.transitions.size());
    if (graph.layout.hasNotes() ? edges.number + 1 != graph.noteEnds.size()
                                : edges.number % kStatesBetweenRests != 0)
      return;
    report(run, graph.size() - edges.number);
    atRest();
  };
  if (graph.layout.hasNotes()) askForNotes(request, graph, run);
  resolveEdges(run.space, states, run.supervisor.interrupt(), request);
}

/// Turns the edges round, for as many targets at a time as fit in memory. Edges mostly join nearby layers, so
/// each such range has to read only the blocks of sources that reach into it.
template <class Number>
class Transposer {
 public:
  Transposer(Graph& graph, ActiveRun& run, size_t memory, FunctionRef<void()> atRest)
      : graph_(graph),
        run_(run),
        atRest_(atRest),
        blockSize_(std::max<uint64_t>(kStatesBetweenRests, graph.size() >> 14)),
        reach_((graph.size() + blockSize_ - 1) / blockSize_, {0, graph.size()}),
        mostTargets_(std::min<uint64_t>(graph.size(), memory / 4 / sizeof(uint64_t))),
        mostEdges_(memory / 4 * 3 / sizeof(Number)),
        ends_(mostTargets_ * sizeof(uint64_t)),
        sources_(std::min(mostEdges_, graph.successors.begin(graph.size())) * sizeof(Number)) {}

  void run() {
    while (graph_.predecessors.lists() < graph_.size()) {
      const uint64_t low = graph_.predecessors.lists();
      uint64_t* const ends = ends_.data();
      uint64_t count = std::min(mostTargets_, graph_.size() - low);
      std::fill_n(ends, count, 0);
      forEachEdgeInto(low, count, [&](uint64_t /*source*/, uint64_t target) { ++ends[target]; });
      uint64_t edges = 0, fitting = 0;
      for (; fitting < count && edges + ends[fitting] <= mostEdges_; ++fitting)
        edges += std::exchange(ends[fitting], edges);
      if (fitting == 0) throw storage::OutOfMemory("the edges into one state");
      auto* const sources = sources_.data<Number>();
      forEachEdgeInto(low, fitting, [&](uint64_t source, uint64_t target) {
        sources[ends[target]++] = static_cast<Number>(source);
      });
      for (uint64_t target = 0; target < fitting; ++target) {
        graph_.predecessors.append(
            std::span<const Number>(sources + (target == 0 ? 0 : ends[target - 1]), sources + ends[target]));
        if (target % kStatesBetweenRests == 0) atRest_();
      }
      report(run_, graph_.size() - low - fitting);
    }
  }

 private:
  template <class Visit>
  void forEachEdgeInto(uint64_t low, uint64_t count, const Visit& visit) {
    for (size_t block = 0; block < reach_.size(); ++block) {
      if (reach_[block].second < low || reach_[block].first >= low + count) continue;
      uint64_t lowest = graph_.size(), highest = 0;
      const uint64_t end = std::min(graph_.size(), (block + 1) * blockSize_);
      for (uint64_t source = block * blockSize_; source < end; ++source) {
        if (source % kStatesBetweenRests == 0) atRest_();
        graph_.anySuccessor(source, [&](uint64_t target) {
          if (target - low < count) visit(source, target - low);
          if (target >= low) lowest = std::min(lowest, target);
          highest = std::max(highest, target);
          return false;
        });
      }
      reach_[block] = {lowest, highest};
    }
  }

  Graph& graph_;
  ActiveRun& run_;
  FunctionRef<void()> atRest_;
  uint64_t blockSize_;
  std::vector<std::pair<uint64_t, uint64_t>>
      reach_;  ///< by block: bounds on its targets that are still to do
  uint64_t mostTargets_, mostEdges_;
  storage::MappedMemory ends_, sources_;
};

}  // namespace

void completeGraph(Graph& graph, ActiveRun& run, const StoredStates& states, const Atoms& atoms,
                   size_t memory, FunctionRef<void()> atRest) {
  run.supervisor.setPhase("linking");
  if (graph.successors.lists() < graph.size()) addSuccessors(graph, run, states, atoms, memory, atRest);
  run.supervisor.setPhase("reversing");
  releaseFreeMemory();
  if (graph.size() >> 32 == 0) return Transposer<uint32_t>(graph, run, memory, atRest).run();
  Transposer<uint64_t>(graph, run, memory, atRest).run();
}

}  // namespace pidmc
