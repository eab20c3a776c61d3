#include "temporal/graph_builder.hpp"

#include "logic/compiled_formula.hpp"
#include "search/edge_resolver.hpp"
#include "temporal/annotator.hpp"
#include "temporal/transposer.hpp"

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
  request.label = [&](Queries& state, uint8_t* bits) {
    StateEvaluator evaluator(state);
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

}  // namespace

void completeGraph(Graph& graph, ActiveRun& run, const StoredStates& states, const Atoms& atoms,
                   size_t memory, FunctionRef<void()> atRest) {
  run.supervisor.setPhase("linking");
  if (graph.successors.lists() < graph.size()) addSuccessors(graph, run, states, atoms, memory, atRest);
  run.supervisor.setPhase("reversing");
  releaseFreeMemory();
  addPredecessors(graph, run, memory, atRest);
}

}  // namespace pidmc
