#include "temporal/graph.hpp"

namespace pidmc {
namespace {

/// In the order of GraphRecord::arrays.
enum Array : size_t {
  kSuccessorEnds,
  kSuccessors,
  kPredecessorEnds,
  kPredecessors,
  kLabels,
  kTransitions,
  kNoteEnds,
  kNotes,
  kShapes
};
constexpr std::array kFileNames = {"successor-ends", "successors", "predecessor-ends",
                                   "predecessors",   "labels",     "transitions",
                                   "note-ends",      "notes",      "shapes"};

template <class Element>
storage::PagedArray<Element> open(const storage::StoreDirectory& directory, const RunRecord& record,
                                  storage::PagePool& pool, size_t array) {
  const std::vector<storage::SavedArray>& saved = record.graph.arrays;
  return {pool, directory.graphPath() + "/" + kFileNames.at(array),
          record.seedOf(0) + (uint64_t{array + 1} << 40),
          array < saved.size() ? saved[array] : storage::SavedArray{}};
}

std::vector<uint32_t> weaklyFairTransitions(const FairnessConstraints& constraints) {
  std::vector<uint32_t> fair;
  for (const FairnessConstraint& constraint : constraints.all) {
    if (!constraint.strong && !constraint.type) fair.push_back(constraint.transitions[0]);
  }
  return fair;
}

uint64_t bytesOfGraph(uint64_t states, uint64_t edges, size_t labelBytes, bool withTransitions) {
  const uint64_t numberBytes = states >> 32 != 0 ? 8 : 4;
  return states * (2 * sizeof(uint64_t) + labelBytes) + edges * (2 * numberBytes + (withTransitions ? 4 : 0));
}

}  // namespace

uint64_t mostGraphBytes(const Net& net, const RunRecord& record) {
  return bytesOfGraph(record.states(), record.counters.edges(), (Atoms(net.properties).all().size() + 7) / 8,
                      NoteLayout(net).needsTransitions());
}

uint64_t Graph::expectedBytes(uint64_t firings, bool symmetric) const {
  const uint64_t linked = successors.lists();
  const double edgesPerState =
      linked == 0 ? 1 : static_cast<double>(successors.begin(linked)) / static_cast<double>(linked);
  const auto projected = static_cast<uint64_t>(edgesPerState * static_cast<double>(size_));
  const uint64_t notesPerState = noteBytes() / std::max<uint64_t>(1, noteEnds.size());
  return bytesOfGraph(size_, symmetric ? std::min(firings, projected) : firings, labelBytes,
                      layout.needsTransitions()) +
         notesPerState * size_;
}

void Adjacency::save(std::vector<storage::SavedArray>& arrays) {
  arrays.push_back(ends_.save());
  arrays.push_back(halves_.save());
}

Graph::Graph(const ActiveRun& run, const StoredStates& states, const Atoms& atoms, storage::PagePool& pool)
    : labelBytes((atoms.all().size() + 7) / 8),
      layout(run.space.net()),
      fair(weaklyFairTransitions(layout.constraints)),
      successors(open<uint64_t>(run.directory, run.record, pool, kSuccessorEnds),
                 open<uint32_t>(run.directory, run.record, pool, kSuccessors), states.size() >> 32 != 0),
      predecessors(open<uint64_t>(run.directory, run.record, pool, kPredecessorEnds),
                   open<uint32_t>(run.directory, run.record, pool, kPredecessors), states.size() >> 32 != 0),
      labels(open<uint8_t>(run.directory, run.record, pool, kLabels)),
      transitions(open<uint32_t>(run.directory, run.record, pool, kTransitions)),
      noteEnds(open<uint64_t>(run.directory, run.record, pool, kNoteEnds)),
      notes(open<uint16_t>(run.directory, run.record, pool, kNotes)),
      shapes(open<Value>(run.directory, run.record, pool, kShapes)),
      size_(states.size()) {}

void Graph::save(GraphRecord& record) {
  record.arrays.clear();
  successors.save(record.arrays);
  predecessors.save(record.arrays);
  record.arrays.push_back(labels.save());
  record.arrays.push_back(transitions.save());
  record.arrays.push_back(noteEnds.save());
  record.arrays.push_back(notes.save());
  record.arrays.push_back(shapes.save());
}

storage::PagedArray<uint64_t> openMemo(const storage::StoreDirectory& directory, const RunRecord& record,
                                       storage::PagePool& pool) {
  const uint64_t property = record.graph.memoProperty;
  return {pool, directory.graphPath() + "/fixed-points-" + std::to_string(property),
          record.seedOf(0) - (property << 40), record.graph.memo};
}

void verifyGraphFiles(const storage::StoreDirectory& directory, const RunRecord& record,
                      const storage::Poll& poll) {
  storage::PagePool pool(0, {});
  // Opening shows at once whether each is there.
  const auto memo = openMemo(directory, record, pool);
  for (size_t array = 0; array < record.graph.arrays.size(); ++array)
    open<uint8_t>(directory, record, pool, array);
  for (size_t array = 0; array < record.graph.arrays.size(); ++array)
    open<uint8_t>(directory, record, pool, array).readEveryPage(poll);
  memo.readEveryPage(poll);
}

}  // namespace pidmc
