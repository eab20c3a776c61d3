#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/interrupt.hpp"

namespace pidmc {

/// Canonical labelling of coloured vertices and labelled tuples over them, by individualisation and
/// refinement. Isomorphic inputs get ranks under which they are equal. The ranks are part of the key
/// format, which is why no outside library, free to change its choice, computes them.
///
/// Vertices are split into *cells* by what refers to them, until nothing changes. While a cell has several,
/// each of its vertices in turn is given a cell of its own, and the splitting goes on. Of the orders in which
/// that ends, the one with the least list of tuples wins; two with the same list show a symmetry, which
/// spares the branches that mirror one another (McKay and Piperno, "Practical graph isomorphism, II").
class Labeller {
 public:
  explicit Labeller(const Interrupt& interrupt) : interrupt_(interrupt) {}

  /// Starts a structure. Colours and labels must not depend on how the vertices are numbered.
  void reset(std::span<const uint32_t> colours);

  /// No tuple may be added twice.
  void addTuple(uint32_t label, std::span<const uint32_t> vertices);

  /// A distinct rank for each vertex.
  const std::vector<uint32_t>& ranks();

 private:
  using Numbers = std::vector<uint32_t>;

  struct Tuple {
    uint32_t label, begin, end;
  };
  struct Leaf {
    Numbers ranks, path, certificate;
  };
  /// A node of the search. A vertex's cell is the position at which its class starts in `order_`.
  struct Level {
    Numbers cells, tried, orbits;
    size_t generatorsApplied = 0;
  };

  size_t search(size_t depth);
  void split(Numbers& cells);
  void refine(Numbers& cells);
  bool rankInterchangeableComponents(const Numbers& cells);
  int compareTuples(uint32_t left, uint32_t right, const Numbers& numbering) const;
  void sortTuples(const Numbers& numbering);
  size_t visitLeaf();
  bool inOrbitOfTried(Level& level, uint32_t vertex);

  const Interrupt& interrupt_;
  std::vector<Tuple> tuples_;
  Numbers members_;

  std::vector<Level> levels_;
  Numbers path_;
  Leaf current_, first_, best_;
  bool hasLeaf_ = false;
  Numbers generators_;  ///< the automorphisms found, one after another

  std::vector<uint64_t> signatures_;
  Numbers order_, cellSizes_, components_, marks_, tupleOrder_;
  size_t cellCount_ = 0;
};

}  // namespace pidmc
