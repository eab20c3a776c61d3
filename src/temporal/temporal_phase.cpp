#include "temporal/temporal_phase.hpp"

#include "search/committer.hpp"
#include "search/trace_writer.hpp"
#include "temporal/ctl.hpp"
#include "temporal/graph_builder.hpp"
#include "temporal/ltl.hpp"
#include "temporal/state_trace.hpp"

namespace pidmc {
namespace {

/// A stop has to wait until these are on disk.
constexpr uint64_t kMostUnsavedBytes = uint64_t{256} << 20;

struct NoRoom {};

bool isOpen(const Net& net, const RunRecord& record, size_t index) {
  const Property& property = net.properties[index];
  return property.temporal() && property.undecidable.empty() && !record.properties[index].decision &&
         record.properties[index].temporalVerdict == Truth::Unknown &&
         record.properties[index].obstacle.empty();
}

std::optional<Automaton> automatonFor(const Property& property, const Atoms& shared) {
  return violationAutomaton(property.formula, property.followed.empty() ? shared : Atoms(property));
}

class TemporalPhase {
 public:
  explicit TemporalPhase(ActiveRun& run)
      : run_(run),
        record_(run.record),
        net_(run.space.net()),
        states_(run.directory, run.record, run.supervisor.interrupt()),
        atoms_(net_.properties) {}

  Pause perform() {
    storage::makeDirectory(run_.directory.graphPath());
    try {
      for (size_t index = 0; index < net_.properties.size(); ++index) {
        if (!isOpen(net_, record_, index)) continue;
        decide(index);
        run_.announceVerdicts();
        run_.supervisor.hastenCheckpoint();
      }
    } catch (const Interrupted&) {
      checkpoint();
      return Pause::Requested;
    } catch (const NoRoom&) {
      Committer(run_).commit();  // The verdicts, but no more of the graph.
      return Pause::DiskNearlyFull;
    }
    record_.graph = {};
    Committer(run_).commit();
    return Pause::None;
  }

 private:
  /// Building needs memory of its own. Afterwards the pool gets that too, unless it holds everything anyway.
  void buildGraph() {
    const size_t memory = run_.resources.spareMemory();
    const uint64_t graphBytes = mostGraphBytes(net_, record_);
    // The rest of the pool is for the sets of the fixed points.
    const bool fits = graphBytes < memory / 3 && !NoteLayout(net_).hasNotes();
    const size_t pooled = fits ? memory / 8 * 5 : memory / 8;
    openGraph(pooled);
    requireRoom();
    completeGraph(*graph_, run_, states_, atoms_, memory - pooled, [&] { atRest(); });
    if (fits) return;
    checkpoint();
    graph_.reset();
    pool_.reset();
    // Each page that an array may have costs a little memory even while it is on disk.
    const size_t spare = run_.resources.spareMemory();
    const uint64_t bookkeeping = spare / 64 + std::max(graphBytes, record_.graph.bytes()) / 1024;
    if (bookkeeping > spare / 2) throw storage::OutOfMemory("the page tables of the graph");
    openGraph(spare - bookkeeping);
  }

  void openGraph(size_t bytes) {
    poolBytes_ = bytes;
    pool_.emplace(bytes, run_.directory.scratchPath());
    graph_.emplace(run_, states_, atoms_, *pool_);
  }

  /// A deadlock or a dead transition refutes Liveness without any graph.
  bool searchRefutes(size_t index) const {
    const std::vector<uint64_t>& firings = record_.counters.firings;
    return net_.properties[index].examination == "Liveness" && !firings.empty() &&
           (record_.counters.deadlocks != 0 || std::find(firings.begin(), firings.end(), 0) != firings.end());
  }

  void decide(size_t index) {
    const Property& property = net_.properties[index];
    if (searchRefutes(index)) {
      record_.properties[index].temporalVerdict = Truth::False;
      return;
    }
    std::optional<Automaton> automaton;
    if (property.restsOn(Property::Basis::Runs)) automaton = automatonFor(property, atoms_).value();
    // About a byte for each node of the product goes to saved fixed points, and to sets that leave memory.
    workBytes_ = states_.size() * (automaton ? std::bit_ceil(automaton->states) : 1);
    if (graph_) {
      requireRoom();
    } else {
      buildGraph();
    }
    run_.supervisor.setPhase("deciding", property.name);
    if (record_.graph.memoProperty != index) record_.graph.memo = {};
    record_.graph.memoProperty = index;
    memo_.emplace(*pool_, openMemo(run_.directory, record_, *pool_));
    const auto rest = [&] { atRest(); };
    Workbench bench(*pool_, *memo_, rest, run_.resources.threads, [&] { heedStop(); });
    bench.holdsGraph = graph_->bytes() <= poolBytes_ / 2;
    if (automaton) {
      checkLtl(run_, index, *automaton, states_, *graph_, bench);
    } else {
      const TemporalVerdict verdict =
          checkCtl(property.formula, *graph_, states_.initialNumber(), atoms_, bench);
      if (verdict.path)
        record_.properties[index].trace = saveStateTrace(run_, index, states_, *verdict.path, *pool_);
      record_.properties[index].temporalVerdict = verdict.holds ? Truth::True : Truth::False;
    }
    memo_.reset();
    record_.graph.memo = {};
  }

  void heedStop() const {
    if (run_.supervisor.stopRequested()) throw Interrupted();
  }

  void atRest() {
    heedStop();
    if (!run_.supervisor.takeTick()) return;
    if (run_.disk.takeSurvey()) requireRoom();
    if (run_.supervisor.checkpointDue() || graph_->bytes() > record_.graph.bytes() + kMostUnsavedBytes)
      checkpoint();
  }

  void requireRoom() {
    const uint64_t whole = graph_->expectedBytes(record_.counters.edges(), usesPids(net_)) + workBytes_;
    const uint64_t written = storage::treeSize(run_.directory.graphPath());
    if (!run_.disk.hasRoom(whole - std::min(whole, written), "the graph of the temporal properties"))
      throw NoRoom();
  }

  void checkpoint() {
    if (graph_) graph_->save(record_.graph);
    if (memo_) record_.graph.memo = memo_->save();
    Committer(run_).commit();
  }

  ActiveRun& run_;
  RunRecord& record_;
  const Net& net_;
  StoredStates states_;
  Atoms atoms_;
  std::optional<storage::PagePool> pool_;
  std::optional<Graph> graph_;
  std::optional<FixedPointMemo> memo_;
  uint64_t workBytes_ = 0, poolBytes_ = 0;
};

}  // namespace

void markUndecidable(Net& net) {
  const Atoms atoms(net.properties);
  for (Property& property : net.properties) {
    if (!property.restsOn(Property::Basis::Runs) || property.isRefused) continue;
    if (property.followed.size() > Tuples::kMostVariables) {
      property.undecidable = "it follows more than " + std::to_string(Tuples::kMostVariables) + " variables";
    } else if (!automatonFor(property, atoms)) {
      property.undecidable = "its automaton is too large; split the formula into several properties";
    } else {
      continue;
    }
    net.warnings.push_back(net.diagnostic(
        property.at, "warning", "'" + property.name + "' will stay unknown: " + property.undecidable));
  }
}

bool awaitsTemporalVerdicts(const Net& net, const RunRecord& record) {
  for (size_t index = 0; index < net.properties.size(); ++index) {
    if (isOpen(net, record, index)) return true;
  }
  return false;
}

Pause decideTemporalProperties(ActiveRun& run) { return TemporalPhase(run).perform(); }

}  // namespace pidmc
