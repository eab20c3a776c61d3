#include "run/verify.hpp"

#include "search/edge_resolver.hpp"
#include "search/trace_writer.hpp"
#include "storage/rows.hpp"
#include "storage/share_health.hpp"
#include "storage/visited_index.hpp"
#include "temporal/graph.hpp"

namespace pidmc {
namespace {

using storage::DamagedFile;

/// Returns the number of keys in the share's index.
uint64_t verifyShare(const Store& store, const StoredStates& states, uint32_t share) {
  const RunRecord& record = store.record;
  const std::string sharePath = store.directory.sharePath(record.generation, share);
  const std::string& logPath = states.log(share).path();
  Expander expander = store.space().expander();
  uint64_t depth = 0, ordinal = 0;
  states.byNumber(states.firstNumber(share), [&](const StoredStates::Piece& piece) {
    if (piece.share != share) return false;
    if (piece.depth < std::exchange(depth, piece.depth) || piece.depth > record.layer + 1 ||
        (piece.depth > record.layer) != (ordinal >= record.shares[share].layerEnd)) {
      throw DamagedFile(logPath, "its layers do not agree with the manifest", DamagedFile::kBeyondRepair);
    }
    for (size_t index = 0; index < piece.count; ++index, ++ordinal) {
      const KeyView key = trimmed(piece.key(index));
      try {
        expander.load(key);
        const KeyView again = expander.engine().encode(expander.engine().state(), nullptr);
        if (!std::equal(key.begin(), key.end(), again.begin(), again.end()))
          throw KeyError("the key is not canonical");
        if (storage::ownerOf(storage::hashRow(key.data(), key.size()), states.shares()) != share)
          throw KeyError("the key is in the wrong share");
      } catch (const KeyError& error) {
        throw DamagedFile(logPath, "state " + std::to_string(ordinal) + ": " + error.what(),
                          DamagedFile::kBeyondRepair);
      }
    }
    return true;
  });
  if (ordinal != states.end(share).states)
    throw DamagedFile(logPath, "it does not hold as many states as the manifest says");
  storage::ShareHealth health;
  health.examineIndex(sharePath, record.seedOf(share), states.end(share), [] {});
  if (health.indexFault) throw DamagedFile(*health.indexFault);
  if (record.finished && health.indexed != ordinal)
    throw DamagedFile(storage::VisitedIndex::pathIn(sharePath), "it lacks states");
  return health.indexed;
}

/// Counts also the edges that fail an assertion, and so have no successor.
Counters countEdges(const Store& store, const StoredStates& states) {
  Counters counted(store.net());
  DiscardingSink nowhere;
  Expander expander = store.space().expander();
  for (uint32_t share = 0; share < states.shares(); ++share) {
    uint64_t left = store.record.shares[share].cursor.ordinal;
    states.byNumber(states.firstNumber(share), [&](const StoredStates::Piece& piece) {
      for (size_t index = 0; index < piece.count && left > 0; ++index, --left) {
        expander.load(piece.key(index));
        counted.deadlocks += expander.expand(Edges::None, nowhere, counted.firings.data()) == 0;
      }
      return left > 0;
    });
  }
  return counted;
}

uint64_t verifySuccessors(const Store& store, const StoredStates& states, const Resources& resources) {
  const RunRecord& record = store.record;
  if (record.findings.error)
    throw InputError("--deep cannot expand the states of a run that met a model error; leave it out");
  if (const std::string obstacle = record.preserved.obstacleToCounting(); !obstacle.empty())
    throw InputError("--deep looks for every successor, but " + obstacle + "; leave it out");
  Counters counted(store.net());
  EdgeRequest request{Edges::Every, 0, resources.spareMemory(), resources.threads};
  request.visit = [&](const StateEdges& edges) {
    for (const uint32_t transition : edges.transitions) ++counted.firings[transition];
    counted.deadlocks += edges.targets.empty();
  };
  resolveEdges(store.space(), states, Interrupt::never(), request);
  if (hasAssertions(store.net())) counted = countEdges(store, states);
  // Before the third reading, a `run` of a folded process counted once for each number that was still free.
  const bool countsAlike = record.job.acceptedBy >= kThirdReading || store.net().folded.empty();
  if ((countsAlike && counted.firings != record.counters.firings) ||
      counted.deadlocks != record.counters.deadlocks) {
    throw DamagedFile(store.directory.manifestPath(),
                      "its edges and deadlocks are not those of the stored states",
                      DamagedFile::kBeyondRepair);
  }
  return counted.edges();
}

}  // namespace

Verified verify(const Store& store, bool deep, const Resources& resources) {
  if (!store.record.manifestFault.empty())
    throw DamagedFile(store.directory.manifestPath(), "only its copy is sound");
  const StoredStates states(store.directory, store.record);
  Verified result{states.size()};
  for (uint32_t share = 0; share < states.shares(); ++share)
    result.indexed += verifyShare(store, states, share);
  for (size_t slot = 0; slot <= store.record.properties.size(); ++slot) {
    if (!savedTrace(store.record, slot)) continue;
    ConcreteRun run(store.net());
    replaySavedTrace(store.directory, store.record, slot, run, [] {});
  }
  verifyGraphFiles(store.directory, store.record, [] {});
  if (deep) result.edges = verifySuccessors(store, states, resources);
  return result;
}

}  // namespace pidmc
