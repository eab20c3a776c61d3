#pragma once

#include "temporal/graph.hpp"

namespace pidmc {

/// Reads the notes of a whole graph. Without any, no state has names.
class NotedGraph {
 public:
  /// Stands for the step in which a deadlock repeats itself.
  static constexpr uint64_t kStutter = ~uint64_t{0} - 1;

  /// Where the parts of one state's notes start.
  struct View {
    uint64_t state, firstEdge, endEdge;
    uint32_t pids = 0, names = 0;
    uint64_t labels = 0, renamings = 0;

    uint64_t payments() const { return renamings + (endEdge - firstEdge) * names; }
  };

  /// The labels are those of `section`, if there is one.
  NotedGraph(const Graph& graph, const NoteLayout::Section* section) : graph(graph), section(section) {}

  /// Without the notes.
  [[gnu::always_inline]] View edgesOf(uint64_t state) const {
    return {state, graph.successors.begin(state), graph.successors.end(state)};
  }

  [[gnu::always_inline]] View view(uint64_t state) const {
    View view = edgesOf(state);
    if (!hasNotes_) return view;
    const uint64_t start = graph.notesOf(state);
    view.pids = graph.notes[start];
    view.names = graph.layout.symmetricNames + view.pids;
    view.renamings = start + 1;
    for (const NoteLayout::Section& other : graph.layout.sections) {
      if (&other == section) view.labels = view.renamings;
      view.renamings += other.words(view.pids);
    }
    return view;
  }

  /// A function from the names of the edge's source to those of its target.
  auto renaming(const View& source, uint64_t edge) const {
    const uint64_t start = source.renamings + (edge - source.firstEdge) * source.names;
    return [ this, start, edge ](Name name) __attribute__((always_inline)) {
      return edge == kStutter ? name : graph.notes[start + name];
    };
  }

  [[gnu::always_inline]] uint64_t target(const View& source, uint64_t edge) const {
    return edge == kStutter ? source.state : graph.successors.at(edge);
  }

  /// Stops, and returns true, when `visit` does.
  template <class Visit>
  static bool anyEdge(const View& source, const Visit& visit) {
    for (uint64_t edge = source.firstEdge; edge < source.endEdge; ++edge) {
      if (visit(edge)) return true;
    }
    return source.firstEdge == source.endEdge && visit(kStutter);
  }

  uint64_t labelOf(const View& view, const Tuples::Digits& tuple) const {
    return view.labels + section->tuples.indexOf(tuple, view.pids) * section->labelWords;
  }
  bool hasBit(uint64_t label, uint32_t bit) const {
    return (graph.notes[label + bit / 16] >> bit % 16 & 1) != 0;
  }

  bool hasModelError(const View& view, const Tuples::Digits& tuple) const {
    const uint64_t label = labelOf(view, tuple);
    for (uint32_t atom = 0; atom < section->atoms.all().size(); ++atom) {
      if (!hasBit(label, NoteLayout::Section::bitOf({atom, false})) &&
          !hasBit(label, NoteLayout::Section::bitOf({atom, true})))
        return true;
    }
    return false;
  }

  const Graph& graph;

  const NoteLayout::Section* const section;

 private:
  const bool hasNotes_ = graph.layout.hasNotes();
};

}  // namespace pidmc
