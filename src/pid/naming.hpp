#pragma once

#include "model/analysis.hpp"
#include "model/state.hpp"
#include "pid/labelling.hpp"
#include "pid/names.hpp"

namespace pidmc {

/// Finds Names under which equivalent states of a program are equal.
///
/// The state is handed to the Labeller as a list of facts. Each pid and symmetric value is a vertex, and so
/// is each token, and each composite element of a set, which has no index to be known by. A fact is about one
/// scalar: its label is the path to it with the data on that path, and its vertices are the names on it.
/// `next[a].to == b` becomes (next, to)(a, b).
class Namer {
 public:
  /// Unless `foldsSymmetric`, symmetric values keep their numbers.
  Namer(Relations kept, const Interrupt& interrupt, bool foldsSymmetric = true)
      : kept_(kept), foldsSymmetric_(foldsSymmetric), labeller_(interrupt) {}

  /// Pids of `names` that are not kNull are the active ones.
  void name(const State& state, Names& names);

  /// The same for the pids that can be reached.
  void nameAll(const State& state, Names& names);

 private:
  struct Fact {
    std::vector<Value> label;
    std::vector<uint32_t> vertices;

    bool operator<(const Fact& other) const { return label < other.label; }
  };

  uint32_t addVertex(uint32_t colour);
  uint32_t vertexOf(const Domain& type, Value name) const;
  void describeRelations(const std::vector<Value>& active);
  void describeThreads();
  void describeTokens();
  void describe(const Domain& type, Value value, Fact path);
  void describeEntry(const Domain& type, Value index, Value entry, Fact path);
  Fact pathToItem(Fact path);

  Relations kept_;
  bool foldsSymmetric_;
  Labeller labeller_;
  const State* state_ = nullptr;
  std::vector<uint32_t> colours_, pidVertices_, firstSymmetric_;
  std::vector<Fact> facts_;
};

}  // namespace pidmc
