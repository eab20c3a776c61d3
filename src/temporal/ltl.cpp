#include "temporal/ltl.hpp"

#include <fmt/core.h>

#include "temporal/fair_components.hpp"
#include "temporal/fair_loop.hpp"
#include "temporal/lasso_polish.hpp"
#include "temporal/state_trace.hpp"
#include "temporal/thread_trace.hpp"
#include "temporal/trace_judge.hpp"

namespace pidmc {
namespace {

/// The table of pages of a larger set would itself take half a gigabyte.
constexpr uint64_t kMostBits = uint64_t{1} << 44;
/// The relations of a thread that is gone may take a few rounds of a loop to come to rest.
constexpr int kMostRoundsInStem = 3;

class LtlCheck {
 public:
  LtlCheck(ActiveRun& run, size_t slot, const StoredStates& states, const Graph& graph, Workbench& bench)
      : run_(run),
        slot_(slot),
        property_(run.space.net().properties[slot]),
        states_(states),
        bench_(bench),
        section_(graph.layout.sectionOf(property_)),
        graph_(graph, section_),
        initial_(states.initialNumber()),
        follows_(graph.layout.follows(property_)) {
    for (uint64_t state = 0; follows_ && graph.layout.hasNotes() && state < graph.size();
         ++state, bench.pace())
      mostPids_ = std::max(mostPids_, graph_.view(state).pids);
  }

  PropertyRecord decide(const Automaton& violations) {
    const uint64_t tuples = section_ != nullptr ? section_->tuples.count(mostPids_) : 1;
    if (tuples > Tuples::kMostPerState)
      return {.obstacle = fmt::format(
                  "a state has more than {} tuples to follow; use fewer 'forall's, or fewer threads",
                  Tuples::kMostPerState)};
    std::optional<Obligations> obligations;
    if (follows_)
      obligations.emplace(graph_, graph_.graph.shapes.all(), graph_.graph.layout.symmetricNames + mostPids_);
    const uint64_t obligationCount = obligations ? obligations->size() : 0;
    if (obligationCount > Obligations::kMost)
      return {.obstacle = fmt::format("fairness is owed for more than {} values; use 'per' on a smaller type",
                                      Obligations::kMost)};
    if (follows_ &&
        saturatedProduct(states_.size() * (tuples + 1),
                         std::bit_ceil(violations.states) * std::bit_ceil(obligationCount)) > kMostBits)
      return {.obstacle = "its product with the threads and the fairness is too large"};
    if (findsModelError()) return {.obstacle = "its formula has a model error"};

    Product product(graph_, violations, initial_, mostPids_,
                    follows_ ? std::span<const uint32_t>() : graph_.graph.fair);
    const std::string name =
        fmt::format("{} tuples, {} obligations, {}", tuples, obligationCount, nameOf(violations));
    const NodeSet reached = bench_.memo.recall(name + ": reached", product.size(), [&] {
      NodeSet root(bench_.pool, product.size());
      root.add(product.root());
      return closure<Direction::Forwards>(product, bench_, std::move(root),
                                          [](uint64_t /*node*/) { return true; });
    });
    std::atomic<bool> followsAny = false;
    NodeSet recurrent = bench_.select(product.size(), &reached, [&](uint64_t node, auto /*how*/) {
      if (product.waits(node)) return false;
      if (!followsAny.load(std::memory_order_relaxed)) followsAny = true;
      return static_cast<bool>(violations.recurrent[product.phaseOf(node)]);
    });
    const NodeSet fair =
        fairComponents(product, obligations ? &*obligations : nullptr, std::move(recurrent), name, bench_);
    if (fair.count() == 0) return {.temporalVerdict = Truth::True, .followedNothing = !followsAny};
    if (obligations) return refute(product, fairLasso(product, *obligations, fair, bench_));
    return {Truth::False,
            saveStateTrace(run_, slot_, states_, shortLasso(product, fair, bench_), bench_.pool)};
  }

 private:
  /// The lasso may rest on a guess at how a thread that is gone was related to another. Then it has to stand
  /// up on the real run.
  PropertyRecord refute(const Product& product, const GraphPath& lasso) {
    const bool mayHaveGuessed = section_ != nullptr && relationsIn(property_.formula).bits != 0;
    for (int rounds = 0; rounds <= kMostRoundsInStem; ++rounds) {
      SavedTrace trace = realise(product, lasso, slot_, rounds);
      if (!mayHaveGuessed || faultOfSavedTrace(run_.space, run_.directory, run_.record, slot_, trace,
                                               run_.supervisor.interrupt())
                                 .empty())
        return {Truth::False, std::move(trace)};
    }
    return {.obstacle =
                "it depends on how a thread that has ended is related to others, which no state keeps; ask "
                "that only while it is alive"};
  }

  SavedTrace realise(const Product& product, const GraphPath& path, size_t slot, int roundsInStem) {
    const Interrupt& interrupt = run_.supervisor.interrupt();
    TraceWriter writer(run_.space, run_.directory, run_.record, slot, bench_.pool, interrupt);
    ThreadTrace steps(run_.space, states_, product, section_, writer, interrupt);
    const uint64_t stem = path.loopStart.value_or(path.steps());
    steps.follow(path, 0, stem);
    for (int round = 0; path.loopStart && round <= roundsInStem; ++round) {
      writer.startLoop();
      steps.follow(path, stem, path.steps());
    }
    SavedTrace trace = writer.save();
    trace.followed = steps.followed();
    return trace;
  }

  /// Even that of a tuple which no run takes up. It is far quicker to ask.
  bool someLabelHasError() {
    for (uint64_t state = 0; section_ != nullptr && state < states_.size(); ++state, bench_.pace()) {
      const NotedGraph::View view = graph_.view(state);
      for (uint64_t index = 0; index < section_->tuples.count(view.pids); ++index) {
        if (graph_.hasModelError(view, section_->tuples.at(index, view.pids))) return true;
      }
    }
    return false;
  }

  /// As for any property, an atom's error counts wherever a run gets, whatever the rest of the formula says.
  bool findsModelError() {
    if (!someLabelHasError()) return false;
    const Automaton everyRun{1, 0, {{0, 0, {}, 0}}, {true}};
    const Product product(graph_, everyRun, initial_, mostPids_, {});
    const std::optional<GraphPath> path = pathFromRoot(product, bench_, [&](uint64_t node) {
      return !product.waits(node) &&
             graph_.hasModelError(graph_.view(product.stateOf(node)), product.tupleOf(node));
    });
    RunRecord& record = run_.record;
    if (!path || record.findings.error) return path.has_value();

    const size_t slot = record.properties.size();
    const SavedTrace trace = realise(product, *path, slot, 0);
    ConcreteRun real(run_.space.net(), run_.supervisor.interrupt());
    try {
      TraceJudge judge(real, &property_, {std::nullopt, trace.followed}, record.format.relations);
      replayTrace(run_.directory, record, slot, trace, real, [&] { judge.noteStep(); });
    } catch (const ModelError& error) {
      record.findings.error = {
          witnessOf(KeyFinder(states_).keyOf(product.stateOf(path->last())), trace.length), error.at,
          error.what()};
      record.errorTrace = trace;
      return true;
    }
    throw std::logic_error("a model error does not show on its trace");
  }

  ActiveRun& run_;
  const size_t slot_;
  const Property& property_;
  const StoredStates& states_;
  Workbench& bench_;
  const NoteLayout::Section* section_;
  const NotedGraph graph_;
  const uint64_t initial_;
  const bool follows_;
  uint32_t mostPids_ = 0;
};

}  // namespace

void checkLtl(ActiveRun& run, size_t slot, const Automaton& violations, const StoredStates& states,
              const Graph& graph, Workbench& bench) {
  run.record.properties[slot] = LtlCheck(run, slot, states, graph, bench).decide(violations);
}

}  // namespace pidmc
