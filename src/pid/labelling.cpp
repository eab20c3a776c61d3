#include "pid/labelling.hpp"

#include <algorithm>
#include <numeric>

#include "base/hash_mask.hpp"

namespace pidmc {
namespace {

constexpr uint32_t kNone = ~0U;

/// A collision only makes refinement split less; every decision that relies on equality is checked exactly.
uint64_t mix(uint64_t value) {
  value = (value ^ value >> 32) * 0x9E3779B97F4A7C15ULL;
  return (value ^ value >> 29) & keyHashMask;
}

void identity(std::vector<uint32_t>& numbers, size_t size) {
  numbers.resize(size);
  std::iota(numbers.begin(), numbers.end(), 0U);
}

uint32_t findSet(std::vector<uint32_t>& sets, uint32_t element) {
  while (sets[element] != element) element = sets[element] = sets[sets[element]];
  return element;
}

void unite(std::vector<uint32_t>& sets, uint32_t left, uint32_t right) {
  const uint32_t root = findSet(sets, right);
  sets[findSet(sets, left)] = root;
}

}  // namespace

void Labeller::reset(std::span<const uint32_t> colours) {
  tuples_.clear();
  members_.clear();
  generators_.clear();
  path_.clear();
  hasLeaf_ = false;
  if (levels_.size() <= colours.size()) levels_.resize(colours.size() + 1);
  signatures_.assign(colours.begin(), colours.end());
  identity(order_, colours.size());
  levels_[0].cells.assign(colours.size(), 0);
  split(levels_[0].cells);
}

void Labeller::addTuple(uint32_t label, std::span<const uint32_t> vertices) {
  const auto begin = static_cast<uint32_t>(members_.size());
  for (const uint32_t vertex : vertices) members_.push_back(vertex);
  tuples_.push_back({label, begin, static_cast<uint32_t>(members_.size())});
}

const std::vector<uint32_t>& Labeller::ranks() {
  search(0);
  return hasLeaf_ ? best_.ranks : current_.ranks;
}

/// Splits every cell by signature.
void Labeller::split(Numbers& cells) {
  std::sort(order_.begin(), order_.end(), [&](uint32_t left, uint32_t right) {
    return cells[left] != cells[right] ? cells[left] < cells[right] : signatures_[left] < signatures_[right];
  });
  cellSizes_.assign(order_.size(), 0);
  cellCount_ = 0;
  uint32_t start = 0;
  uint32_t oldCell = kNone;
  for (uint32_t position = 0; position < order_.size(); ++position) {
    const uint32_t vertex = order_[position];
    if (cells[vertex] != oldCell || signatures_[vertex] != signatures_[order_[start]]) {
      start = position;
      ++cellCount_;
    }
    oldCell = cells[vertex];
    cells[vertex] = start;
    ++cellSizes_[start];
  }
}

/// Colour refinement. A vertex's signature is a sum over the tuples that it stands in, of their labels, their
/// cells and its own column, so it does not depend on how vertices or tuples are numbered.
void Labeller::refine(Numbers& cells) {
  size_t before = 0;
  do {
    interrupt_.check();
    before = cellCount_;
    std::fill(signatures_.begin(), signatures_.end(), 0);
    for (const Tuple& tuple : tuples_) {
      uint64_t hash = tuple.label + 1;
      for (uint32_t at = tuple.begin; at < tuple.end; ++at) hash = mix(hash) + cells[members_[at]];
      for (uint32_t at = tuple.begin; at < tuple.end; ++at) signatures_[members_[at]] += hash = mix(hash + 1);
    }
    split(cells);
  } while (cellCount_ != before && cellCount_ != order_.size());
}

int Labeller::compareTuples(uint32_t left, uint32_t right, const Numbers& numbering) const {
  const Tuple& a = tuples_[left];
  const Tuple& b = tuples_[right];
  if (a.label != b.label) return a.label < b.label ? -1 : 1;
  for (uint32_t column = 0; column < a.end - a.begin; ++column) {
    const uint32_t x = numbering[members_[a.begin + column]];
    const uint32_t y = numbering[members_[b.begin + column]];
    if (x != y) return x < y ? -1 : 1;
  }
  return 0;
}

void Labeller::sortTuples(const Numbers& numbering) {
  std::sort(tupleOrder_.begin(), tupleOrder_.end(),
            [&](uint32_t left, uint32_t right) { return compareTuples(left, right, numbering) < 0; });
}

/// Ends the search at once when the unranked vertices form identical, unconnected pieces, each without a tie
/// inside: any order of the pieces is then as good as any other.
bool Labeller::rankInterchangeableComponents(const Numbers& cells) {
  current_.ranks = cells;
  if (cellCount_ == order_.size()) return true;

  identity(components_, order_.size());
  tupleOrder_.clear();
  for (uint32_t index = 0; index < tuples_.size(); ++index) {
    uint32_t tied = kNone;
    for (uint32_t at = tuples_[index].begin; at < tuples_[index].end; ++at) {
      if (cellSizes_[cells[members_[at]]] == 1) continue;
      if (tied != kNone) unite(components_, tied, members_[at]);
      tied = members_[at];
    }
    if (tied != kNone) tupleOrder_.push_back(index);
  }
  marks_.assign(order_.size(), kNone);
  for (const uint32_t vertex : order_) {
    components_[vertex] = findSet(components_, vertex);
    if (marks_[components_[vertex]] == cells[vertex]) return false;
    marks_[components_[vertex]] = cells[vertex];
  }

  // Pieces that share a cell are identical if each pattern of cells occurs once for each vertex of its cells.
  sortTuples(cells);
  for (size_t begin = 0, end = 0; begin < tupleOrder_.size(); begin = end) {
    while (end < tupleOrder_.size() && compareTuples(tupleOrder_[begin], tupleOrder_[end], cells) == 0) ++end;
    const Tuple& tuple = tuples_[tupleOrder_[begin]];
    for (uint32_t at = tuple.begin; at < tuple.end; ++at) {
      const uint32_t size = cellSizes_[cells[members_[at]]];
      if (size != 1 && size != end - begin) return false;
    }
  }

  std::sort(order_.begin(), order_.end(), [&](uint32_t left, uint32_t right) {
    return std::pair(cells[left], components_[left]) < std::pair(cells[right], components_[right]);
  });
  for (uint32_t position = 0; position < order_.size(); ++position)
    current_.ranks[order_[position]] = position;
  return true;
}

/// Returns the depth at which the search goes on: a leaf that repeats an earlier one shows that the whole
/// branch since their last common node repeats an earlier branch.
size_t Labeller::visitLeaf() {
  if (path_.empty()) return 0;
  identity(tupleOrder_, tuples_.size());
  sortTuples(current_.ranks);
  current_.path = path_;
  current_.certificate.clear();
  for (const uint32_t index : tupleOrder_) {
    for (uint32_t at = tuples_[index].begin; at < tuples_[index].end; ++at) {
      current_.certificate.push_back(current_.ranks[members_[at]]);
    }
  }
  if (!hasLeaf_) {
    hasLeaf_ = true;
    first_ = best_ = current_;
    return path_.size();
  }
  for (const Leaf* earlier : {&first_, &best_}) {
    if (earlier->certificate != current_.certificate) continue;
    for (uint32_t vertex = 0; vertex < marks_.size(); ++vertex) marks_[earlier->ranks[vertex]] = vertex;
    for (const uint32_t rank : current_.ranks) generators_.push_back(marks_[rank]);
    const auto fork = std::mismatch(path_.begin(), path_.end(), earlier->path.begin(), earlier->path.end());
    return static_cast<size_t>(fork.first - path_.begin());
  }
  if (current_.certificate < best_.certificate) best_ = current_;
  return path_.size();
}

/// An automorphism that fixes the path maps the branch of a vertex onto that of its image, with the same
/// leaves. So one vertex of each orbit of those automorphisms is enough.
bool Labeller::inOrbitOfTried(Level& level, uint32_t vertex) {
  const size_t size = order_.size();
  for (; level.generatorsApplied < generators_.size(); level.generatorsApplied += size) {
    const uint32_t* image = &generators_[level.generatorsApplied];
    if (!std::all_of(path_.begin(), path_.end(), [&](uint32_t fixed) { return image[fixed] == fixed; }))
      continue;
    for (uint32_t moved = 0; moved < size; ++moved) unite(level.orbits, moved, image[moved]);
  }
  const uint32_t orbit = findSet(level.orbits, vertex);
  return std::any_of(level.tried.begin(), level.tried.end(),
                     [&](uint32_t tried) { return findSet(level.orbits, tried) == orbit; });
}

/// Tries each vertex of the first cell that has several. That choice depends only on the cells, so isomorphic
/// inputs have the same leaves. Returns the depth at which the search goes on: see visitLeaf().
size_t Labeller::search(size_t depth) {
  Level& level = levels_[depth];
  refine(level.cells);
  if (rankInterchangeableComponents(level.cells)) return visitLeaf();

  uint32_t target = 0;
  while (cellSizes_[target] == 1) ++target;
  const size_t cellsHere = cellCount_;
  level.tried.clear();
  level.generatorsApplied = 0;
  identity(level.orbits, order_.size());
  for (uint32_t vertex = 0; vertex < order_.size(); ++vertex) {
    if (level.cells[vertex] != target || inOrbitOfTried(level, vertex)) continue;
    level.tried.push_back(vertex);
    Numbers& cells = levels_[depth + 1].cells = level.cells;
    std::replace(cells.begin(), cells.end(), target, target + 1);
    cells[vertex] = target;
    cellCount_ = cellsHere + 1;
    path_.push_back(vertex);
    const size_t resumeAt = search(depth + 1);
    path_.pop_back();
    if (resumeAt < depth) return resumeAt;
  }
  return depth;
}

}  // namespace pidmc
