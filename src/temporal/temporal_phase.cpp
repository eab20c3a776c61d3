#include "temporal/temporal_phase.hpp"

#include "search/trace.hpp"
#include "temporal/ctl.hpp"
#include "temporal/graph_builder.hpp"
#include "temporal/ltl.hpp"

namespace pidmc {
namespace {

/// A stop has to wait until these are on disk.
constexpr uint64_t kMostUnsavedBytes = uint64_t{256} << 20;

Automaton automatonFor(const Net& net, const Property& property, const Atoms& atoms) {
  std::optional<Automaton> automaton = violationAutomaton(property.formula, atoms);
  if (!automaton) {
    throw InputError(
        net.sources[property.at.source], property.at.offset,
        "the automaton of this LTL formula is too large; split the formula into several properties");
  }
  return std::move(*automaton);
}

class TemporalPhase {
 public:
  explicit TemporalPhase(ActiveRun& run)
      : run_(run),
        record_(run.record),
        net_(run.space.net()),
        states_(run.directory, run.record, run.supervisor.interrupt()),
        atoms_(net_.properties) {}

  bool perform() {
    storage::makeDirectory(run_.directory.graphPath());
    try {
      for (size_t index = 0; index < net_.properties.size(); ++index) {
        if (net_.properties[index].temporal() && record_.properties[index].temporalVerdict == Truth::Unknown)
          decide(index);
      }
    } catch (const Interrupted&) {
      checkpoint();
      return false;
    }
    record_.graph = {};
    run_.commit();
    return true;
  }

 private:
  /// Building needs memory of its own. Afterwards the pool gets that too, unless it holds everything anyway.
  void buildGraph() {
    const size_t memory = run_.resources.spareMemory();
    const uint64_t graphBytes =
        states_.size() * (24 + atoms_.all().size() / 8) + record_.counters.edges() * 12;
    const bool fits = graphBytes < memory / 2;
    const size_t pooled = fits ? memory / 8 * 5 : memory / 8;
    openGraph(pooled);
    completeGraph(*graph_, run_, states_, atoms_, memory - pooled, [&] { atRest(); });
    if (fits) return;
    checkpoint();
    graph_.reset();
    pool_.reset();
    // Each page that an array may have costs a little memory even while it is on disk.
    const size_t spare = run_.resources.spareMemory();
    const uint64_t bookkeeping = spare / 64 + graphBytes / 1024;
    if (bookkeeping > spare / 2) throw storage::OutOfMemory("the page tables of the graph");
    openGraph(spare - bookkeeping);
  }

  void openGraph(size_t bytes) {
    pool_.emplace(bytes, run_.directory.scratchPath());
    graph_.emplace(run_, states_, atoms_, *pool_);
  }

  /// The one temporal examination is Liveness, which a deadlock or a dead transition refutes without any
  /// graph.
  bool searchRefutes(size_t index) const {
    const std::vector<uint64_t>& firings = record_.counters.firings;
    return index + record_.job.examinations.size() >= net_.properties.size() && !firings.empty() &&
           (record_.counters.deadlocks != 0 || std::find(firings.begin(), firings.end(), 0) != firings.end());
  }

  void decide(size_t index) {
    const Property& property = net_.properties[index];
    if (searchRefutes(index)) {
      record_.properties[index].temporalVerdict = Truth::False;
      return;
    }
    if (!graph_) buildGraph();
    run_.supervisor.setPhase("deciding " + property.name);
    if (record_.graph.memoProperty != index) record_.graph.memo = {};
    record_.graph.memoProperty = index;
    memo_ = openMemo(run_.directory, record_, *pool_);
    const auto rest = [&] { atRest(); };
    Workbench bench(*pool_, *memo_, rest);
    const uint64_t initial = states_.initialNumber();
    const TemporalVerdict verdict =
        property.kind == Property::Kind::Ltl
            ? checkLtl(automatonFor(net_, property, atoms_), *graph_, initial, bench)
            : checkCtl(property.formula, *graph_, initial, atoms_, bench);
    if (verdict.path) record_.properties[index].trace = realise(*verdict.path, index);
    record_.properties[index].temporalVerdict = verdict.holds ? Truth::True : Truth::False;
    memo_.reset();
    record_.graph.memo = {};
  }

  SavedTrace realise(const GraphPath& path, size_t slot) {
    TraceWriter writer(run_.space, run_.directory, record_, slot, *pool_, run_.supervisor.interrupt());
    KeyFinder finder(states_);
    for (uint64_t step = 0;; ++step) {
      run_.supervisor.interrupt().check();
      if (step == path.loopStart) writer.startLoop();
      if (step == path.steps()) return writer.save();
      const uint64_t transition = path.transitions[step];
      writer.stepTo(finder.keyOf(path.nodes[step + 1]), transition == GraphPath::kAnyTransition
                                                            ? std::nullopt
                                                            : std::optional<uint32_t>(transition));
    }
  }

  void atRest() {
    if (run_.supervisor.stopRequested()) throw Interrupted();
    if (!run_.supervisor.takeTick()) return;
    if (run_.supervisor.checkpointDue() || graph_->bytes() > record_.graph.bytes() + kMostUnsavedBytes)
      checkpoint();
  }

  void checkpoint() {
    if (graph_) graph_->save(record_.graph);
    if (memo_) record_.graph.memo = memo_->save();
    run_.commit();
  }

  ActiveRun& run_;
  RunRecord& record_;
  const Net& net_;
  StoredStates states_;
  Atoms atoms_;
  std::optional<storage::PagePool> pool_;
  std::optional<Graph> graph_;
  std::optional<storage::PagedArray<uint64_t>> memo_;
};

}  // namespace

void requireDecidable(const Net& net) {
  const Atoms atoms(net.properties);
  for (const Property& property : net.properties) {
    if (property.kind != Property::Kind::Ltl) continue;
    automatonFor(net, property, atoms);
    for (const Transition& transition : net.transitions) {
      if (!transition.stronglyFair) continue;
      throw InputError(
          net.sources[0], transition.stronglyFair->offset,
          "LTL under strong fairness is not supported; remove STRONG FAIR, or state it in the formula");
    }
  }
}

bool decideTemporalProperties(ActiveRun& run) { return TemporalPhase(run).perform(); }

}  // namespace pidmc
