#pragma once

#include "logic/atoms.hpp"
#include "search/active_run.hpp"
#include "search/stored_states.hpp"
#include "temporal/node_set.hpp"
#include "temporal/note_layout.hpp"

namespace pidmc {

/// Lists of state numbers, one list per state, in two stored arrays.
class Adjacency {
 public:
  Adjacency(storage::PagedArray<uint64_t> ends, storage::PagedArray<uint32_t> halves, bool wide)
      : ends_(std::move(ends)), halves_(std::move(halves)), wide_(wide) {}

  uint64_t bytes() const { return ends_.size() * sizeof(uint64_t) + halves_.size() * sizeof(uint32_t); }
  uint64_t lists() const { return ends_.size(); }
  [[gnu::always_inline]] uint64_t begin(uint64_t state) const { return state == 0 ? 0 : ends_[state - 1]; }
  [[gnu::always_inline]] uint64_t end(uint64_t state) const { return ends_[state]; }

  [[gnu::always_inline]] uint64_t at(uint64_t edge) const {
    return wide_ ? halves_[2 * edge] | uint64_t{halves_[2 * edge + 1]} << 32 : halves_[edge];
  }

  /// Stops, and returns true, when `visit` does.
  template <class Visit>
  bool any(uint64_t state, const Visit& visit) const {
    for (uint64_t edge = begin(state), stop = end(state); edge < stop; ++edge) {
      if (visit(at(edge))) return true;
    }
    return false;
  }

  template <class Number>
  void append(std::span<const Number> list) {
    if (wide_) {
      for (const uint64_t number : list) {
        halves_.append(static_cast<uint32_t>(number));
        halves_.append(static_cast<uint32_t>(number >> 32));
      }
    } else {
      halves_.append(list.data(), list.size());
    }
    ends_.append(halves_.size() / (wide_ ? 2 : 1));
  }

  void save(std::vector<storage::SavedArray>& arrays);

 private:
  storage::PagedArray<uint64_t> ends_;
  storage::PagedArray<uint32_t> halves_;
  bool wide_;  ///< a number takes two halves
};

/// The graph of a complete run, shared by all its temporal properties. Its arrays only ever grow, so a
/// checkpoint can be taken while it is built.
class Graph {
 public:
  Graph(const ActiveRun& run, const StoredStates& states, const Atoms& atoms, storage::PagePool& pool);

  uint64_t size() const { return size_; }
  uint64_t bytes() const {
    return successors.bytes() + predecessors.bytes() + labels.size() + transitions.size() * sizeof(uint32_t) +
           noteBytes();
  }
  uint64_t noteBytes() const { return noteEnds.size() * sizeof(uint64_t) + notes.size() * sizeof(uint16_t); }
  uint64_t notesOf(uint64_t state) const { return state == 0 ? 0 : noteEnds[state - 1]; }

  /// What bytes() will be once the graph is whole. Of `firings` bindings, with `symmetric` threads, many may
  /// share an edge; then the states that are linked already tell how many.
  uint64_t expectedBytes(uint64_t firings, bool symmetric) const;
  bool isDeadlock(uint64_t state) const { return successors.begin(state) == successors.end(state); }
  [[gnu::always_inline]] bool holds(uint64_t state, uint32_t atom) const {
    return (labels[state * labelBytes + atom / 8] >> atom % 8 & 1) != 0;
  }

  /// Only if there are `fair` transitions.
  bool enables(uint64_t state, uint32_t transition) const {
    for (uint64_t edge = successors.begin(state); edge < successors.end(state); ++edge) {
      if (transitions[edge] == transition) return true;
    }
    return false;
  }

  template <class Visit>
  bool anySuccessor(uint64_t state, const Visit& visit) const {
    return successors.any(state, visit);
  }
  template <class Visit>
  bool anyPredecessor(uint64_t state, const Visit& visit) const {
    return predecessors.any(state, visit);
  }

  /// Syncs the arrays and puts them in the record.
  void save(GraphRecord& record);

  const size_t labelBytes;
  const NoteLayout layout;
  const std::vector<uint32_t> fair;  ///< the weakly fair transitions, if a property needs them
  Adjacency successors, predecessors;
  storage::PagedArray<uint8_t> labels;        ///< a bit per state and atom
  storage::PagedArray<uint32_t> transitions;  ///< by successor edge, if the layout asks for them
  storage::PagedArray<uint64_t> noteEnds;  ///< by state, if the layout has notes; it may be ahead of the rest
  storage::PagedArray<uint16_t> notes;
  Shapes shapes;

 private:
  uint64_t size_;
};

/// A bound on the size of the graph of the states so far, without its notes.
uint64_t mostGraphBytes(const Net& net, const RunRecord& record);

/// The finished fixed points of the property that is being decided.
storage::PagedArray<uint64_t> openMemo(const storage::StoreDirectory& directory, const RunRecord& record,
                                       storage::PagePool& pool);

/// Checks the checksums of all that the record says is in the graph's directory.
void verifyGraphFiles(const storage::StoreDirectory& directory, const RunRecord& record,
                      const storage::Poll& poll);

}  // namespace pidmc
