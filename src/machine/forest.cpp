// The sorting is that of Aho, Hopcroft and Ullman's test of rooted trees for isomorphism, with a subtree's
// bits as its code. A step changes the codes only on the paths from its nodes to the root, so only those are
// taken out and put back. Links are then dealt with by colour refinement: see positions().
#include "machine/forest.hpp"

#include <algorithm>
#include <utility>

namespace pidmc::machine {

[[gnu::always_inline]] inline std::strong_ordering Forest::compareTrees(const Node& left,
                                                                        const Node& right) const {
  if (left.code != right.code) return left.code <=> right.code;
  // No short code begins another.
  return left.length <= 64 && right.length <= 64 ? std::strong_ordering::equal : compareLong(left, right);
}

[[gnu::always_inline]] inline void Forest::hang(uint32_t index) {
  Node& node = nodes[index];
  uint16_t* slot = &nodes[node.above].first;
  for (; *slot != 0; slot = &nodes[*slot].next) {
    const std::strong_ordering order = compareTrees(nodes[*slot], node);
    if (std::is_gt(order) || (std::is_eq(order) && nodes[*slot].hash >= node.hash)) break;
  }
  node.next = *slot;
  *slot = static_cast<uint16_t>(index);
}

[[gnu::always_inline]] inline bool Forest::areEqual(const Node& left, const Node& right) const {
  return std::is_eq(compareTrees(left, right));
}

/// For equal codes of which one is a hash. Comparing the subtrees whole keeps a collision from merging
/// states.
[[gnu::noinline]] std::strong_ordering Forest::compareLong(const Node& left, const Node& right) const {
  const auto headOf = [](const Node& node) {
    return std::tuple(node.length, node.tag, node.label.length, node.label.key);
  };
  const auto wordsOf = [&](const Label& label) {
    return std::span(labels_.words() + label.start, label.isLong() ? (label.length + 63) / 64 : 0);
  };
  std::strong_ordering order = headOf(left) <=> headOf(right);
  if (std::is_eq(order) && left.label.isLong()) {
    const std::span ours = wordsOf(left.label), theirs = wordsOf(right.label);
    order = std::lexicographical_compare_three_way(ours.begin(), ours.end(), theirs.begin(), theirs.end());
  }
  uint32_t one = left.first, other = right.first;
  for (; std::is_eq(order) && one != 0 && other != 0; one = nodes[one].next, other = nodes[other].next)
    order = compareTrees(nodes[one], nodes[other]);
  return std::is_neq(order) ? order : (one != 0) <=> (other != 0);
}

/// The bits are gathered before it is known whether they fit a word. If not, they are dropped for a hash.
void Forest::close(Node& node) {
  uint64_t code = uint64_t{node.tag} << ((64 - tagBits_) & 63) | node.label.key >> tagBits_;
  uint32_t length = tagBits_ + node.label.length + !isFlat_;
  for (uint32_t child = node.first; child != 0;) {
    const Node& run = nodes[child];
    uint64_t copies = 1;
    for (child = run.next; child != 0 && nodes[child].code == run.code && nodes[child].length == run.length;
         child = nodes[child].next)
      ++copies;
    const uint32_t header = 1 + gammaBits(copies);
    code |= (uint64_t{1} << 63 | copies << (64 - header) | run.code >> header) >> ((length - 1) & 63);
    length += header + run.length;
  }
  if (length > 64) {
    code = hashOfTop(node.label.key, node.tag);
    for (uint32_t child = node.first; child != 0; child = nodes[child].next)
      code = withChild(code, nodes[child].code);
    code = stirred(code);
    length = 65;
  }
  node.code = code;
  node.length = static_cast<uint8_t>(length);
}

[[gnu::always_inline]] inline void Forest::writeChildren(WordWriter& out, const Node& node) const {
  for (uint32_t child = node.first; child != 0;) {
    const Node& run = nodes[child];
    uint64_t copies = 1;
    for (child = run.next; child != 0 && areEqual(run, nodes[child]); child = nodes[child].next) ++copies;
    if (copies == 1 && run.length <= 62) {
      out.aligned(uint64_t{3} << 62 | run.code >> 2, run.length + 2);
      continue;
    }
    const uint32_t header = 1 + gammaBits(copies);
    out.aligned(uint64_t{1} << 63 | copies << (64 - header), header);
    if (run.length <= 64) {
      out.aligned(run.code, run.length);
    } else {
      WordWriter copy = out;
      writeLong(copy, run);
      out = copy;
    }
  }
  out.aligned(0, 1);
}

[[gnu::noinline]] void Forest::writeLong(WordWriter& target, const Node& node) const {
  WordWriter out = target;
  out.field(node.tag, tagBits_);
  if (node.label.isLong()) {
    out.copy(labels_.words() + node.label.start, 0, node.label.length);
  } else {
    out.aligned(node.label.key, node.label.length);
  }
  if (!isFlat_) writeChildren(out, node);
  target = out;
}

void Forest::save(uint32_t last) {
  savedLast_ = last_ = last;
  looseCount_ = 0;
  std::copy_n(nodes.data(), last + 1, saved_.data());
}

void Forest::restore() {
  std::copy_n(saved_.data(), savedLast_ + 1, nodes.data());
  last_ = savedLast_;
  looseCount_ = 0;
}

[[gnu::always_inline]] inline void Forest::noteLoose(uint32_t index) {
  uint32_t at = looseCount_++;
  for (; at > 0 && loose_[at - 1] < index; --at) loose_[at] = loose_[at - 1];
  loose_[at] = static_cast<uint16_t>(index);
}

void Forest::loosen(uint32_t index) {
  for (; index != 0 && !nodes[index].isLoose; index = nodes[index].above) {
    Node& node = nodes[index];
    node.isLoose = true;
    noteLoose(index);
    uint16_t* slot = &nodes[node.above].first;
    while (*slot != index) slot = &nodes[*slot].next;
    *slot = node.next;
  }
}

void Forest::add(uint32_t index, Label label) {
  nodes[index] = {.label = label, .kept = true, .isLoose = true};
  noteLoose(last_ = index);
}

void Forest::move(uint32_t index, uint16_t above, uint8_t tag) {
  if (nodes[index].above == above && nodes[index].tag == tag) return;
  loosen(index);
  loosen(above);
  nodes[index].above = above;
  nodes[index].tag = tag;
}

/// The loose nodes are in descending order, so a node is closed after all its children are back.
[[gnu::flatten]] void Forest::write(WordWriter& target) {
  for (const uint16_t index : std::span(loose_).first(looseCount_)) {
    if (!nodes[index].kept) continue;
    close(nodes[index]);
    hang(index);
  }
  WordWriter out = target;
  writeChildren(out, nodes[0]);
  target = out;
}

/// Gives positions in preorder, and colours. Neighbours with equal subtrees and equal hashes are tied, and so
/// are the nodes at the same offset in them. Such nodes get one colour, the first of their positions, which
/// does not depend on how the ties are ordered. Returns the number of colours.
uint32_t Forest::number() {
  if (isFlat_) return numberRow();
  uint32_t position = 0, colours = 0;
  for (uint32_t index = nodes[0].first, elder = 0; index != 0;) {
    Node& node = nodes[index];
    const Node& above = nodes[node.above];
    const auto tiesWith = [&](uint32_t other) {
      return other != 0 && nodes[other].hash == node.hash && areEqual(nodes[other], node);
    };
    const bool repeats = tiesWith(elder);
    positions_[index] = ++position;
    node.colour = repeats ? nodes[elder].colour
                          : static_cast<uint16_t>(above.colour + position - positions_[node.above]);
    node.isTied = above.isTied || repeats || tiesWith(node.next);
    colours += node.colour == position;
    if (node.first != 0) {
      elder = 0;
      index = node.first;
      continue;
    }
    while (index != 0 && nodes[index].next == 0) index = nodes[index].above;
    elder = index;
    index = nodes[index].next;
  }
  size_ = position;
  return colours;
}

/// The same for the root's children alone.
inline uint32_t Forest::numberRow() {
  Node* const all = nodes.data();
  uint32_t* const positions = positions_.data();
  uint32_t position = 0, colours = 0;
  Node none{.code = ~all[all[0].first].code};
  Node* elder = &none;
  for (uint32_t index = all[0].first; index != 0; index = elder->next) {
    Node& node = all[index];
    const bool repeats = elder->hash == node.hash && areEqual(*elder, node);
    positions[index] = ++position;
    node.colour = repeats ? elder->colour : static_cast<uint16_t>(position);
    node.isTied = repeats;
    elder->isTied |= repeats;
    colours += !repeats;
    elder = &node;
  }
  size_ = position;
  return colours;
}

/// Only hashes have changed, so a node moves only among its neighbours with the same subtree.
void Forest::sortAgain() {
  Node* const all = nodes.data();
  for (uint32_t parent = 0; parent <= (isFlat_ ? 0 : last_); ++parent) {
    uint16_t* group = &all[parent].first;
    for (Node* elder = all + *group; elder != all && elder->next != 0;) {
      const uint16_t index = elder->next;
      Node& node = all[index];
      const bool startsGroup = !areEqual(node, *elder);
      if (startsGroup) group = &elder->next;
      if (startsGroup || node.hash >= elder->hash) {
        elder = &node;
        continue;
      }
      elder->next = node.next;
      uint16_t* slot = group;
      while (all[*slot].hash <= node.hash) slot = &all[*slot].next;
      node.next = std::exchange(*slot, index);
    }
  }
}

[[gnu::always_inline]] inline uint64_t Forest::hashOf(const Link& link) const {
  const auto [first, second, third, fourth] = link.nodes;
  uint64_t colours = uint64_t{nodes[first].colour} << 16 | nodes[second].colour;
  if (link.arity > 2)
    colours = stirred(colours << 32 | uint64_t{nodes[third].colour} << 16 | nodes[fourth].colour);
  return stirred(colours + (link.data << 16 | link.relation) * 0x9E3779B97F4A7C15ULL);
}

[[gnu::always_inline]] inline uint32_t Forest::tiedIn(const Link& link) const {
  const auto [first, second, third, fourth] = link.nodes;
  return nodes[first].isTied + nodes[second].isTied + nodes[third].isTied + nodes[fourth].isTied;
}

/// Whether the links that join tied nodes have none in common, as when each of several threads has an object
/// of its own. Those nodes must be ties among themselves, and not just parts of tied subtrees.
bool Forest::arePairs(std::span<const Link> links) {
  constexpr size_t kMostLinks = 256;  // A link's index has to fit the low byte of a hash.
  if (links.size() > kMostLinks) return false;
  std::fill_n(sums_.begin(), last_ + 1, 0);
  pairs_.clear();
  for (const Link& link : links) {
    if (tiedIn(link) < 2) continue;
    pairs_.push_back(&link);
    for (const uint16_t index : link.nodes) {
      if (nodes[index].isTied && (std::exchange(sums_[index], 1) != 0 || nodes[nodes[index].above].isTied))
        return false;
    }
  }
  return true;
}

/// After refine(): each of those links is known by the hashes of its nodes.
void Forest::hashPairs() {
  for (const Link* pair : pairs_) {
    uint64_t hash = 0;
    for (const uint16_t node : pair->nodes)
      hash = nodes[node].isTied ? stirred(hash + nodes[node].hash) : hash;
    for (const uint16_t node : pair->nodes) {
      if (nodes[node].isTied) nodes[node].hash = (hash = stirred(hash)) << 8;
    }
  }
}

/// Pairs that are alike may come in any order, if all their nodes come in that one.
void Forest::separatePairs() {
  for (uint32_t index = 1; index <= last_; ++index) nodes[index].hash = uint64_t{nodes[index].colour} << 8;
  for (size_t index = 0; index < pairs_.size(); ++index) {
    for (const uint16_t node : pairs_[index]->nodes) nodes[node].hash |= nodes[node].isTied ? index : 0;
  }
}

/// Of the links with one to `mostTied` tied nodes: whether all nodes of a colour have the same. It counts and
/// uses no hash: each pattern must occur once for each node of every tied colour in it.
bool Forest::areUniform(std::span<const Link> links, uint32_t mostTied) {
  patterns_.clear();
  for (const Link& link : links) {
    if (const uint32_t tied = tiedIn(link); tied == 0 || tied > mostTied) continue;
    uint64_t colours = 0;
    for (const uint16_t node : link.nodes) colours = colours << 16 | nodes[node].colour;
    patterns_.push_back({colours, link.data, link.relation});
  }
  if (patterns_.empty()) return true;
  colourSizes_.assign(size_ + 1, 0);
  for (uint32_t index = 1; index <= last_; ++index) {
    if (nodes[index].kept) ++colourSizes_[nodes[index].colour];
  }
  std::ranges::sort(patterns_);
  for (size_t first = 0, end = 0; first < patterns_.size(); first = end) {
    while (end < patterns_.size() && patterns_[end] == patterns_[first]) ++end;
    for (uint64_t colours = patterns_[first].colours; colours != 0; colours >>= 16) {
      if (const size_t size = colourSizes_[colours & 0xFFFF]; size > 1 && size != end - first) return false;
    }
  }
  return true;
}

/// The ties that are left are symmetries, unless hashes have collided.
void Forest::settleTies(std::span<const Link> links) {
  const bool joinsTies = std::ranges::any_of(links, [&](const Link& link) { return tiedIn(link) > 1; });
  if ((joinsTies && !arePairs(links)) || !areUniform(links, Relation::kMostNodes)) {
    label(links, 1);
  } else if (joinsTies) {
    separatePairs();
  } else {
    return;
  }
  sortAgain();
  number();
}

/// One round of colour refinement. A node's hash takes in the links that it stands in, with the colours of
/// their nodes, and the hashes below it. They are added up, so their order does not count. A subtree without
/// links keeps the hash 0.
void Forest::refine(std::span<const Link> links) {
  std::fill_n(sums_.begin(), last_ + 1, 0);
  for (const Link& link : links) {
    const auto [first, second, third, fourth] = link.nodes;
    const uint64_t hash = hashOf(link);
    // A sum of these tells nodes apart that have the same links, but in other columns.
    sums_[first] += hash;
    sums_[second] += std::rotl(hash, 17) ^ hash >> 5;
    if (link.arity <= 2) continue;
    sums_[third] += stirred(hash);
    sums_[fourth] += stirred(hash + 1);
  }
  for (uint32_t index = last_; index > 0; --index) {
    Node& node = nodes[index];
    if (!node.kept || sums_[index] == 0) continue;
    node.hash = stirred(sums_[index] + node.hash + node.colour);
    sums_[node.above] += node.hash;
  }
}

/// Gives the Labeller the nodes of links and their ancestors, and makes its ranks their hashes. The edges
/// below tied nodes are tuples too, so that a subtree moves as a whole. The colours must tell all about the
/// links with fewer tied nodes than `fewestTied`, which are left out.
void Forest::label(std::span<const Link> links, uint32_t fewestTied) {
  vertices_.assign(last_ + 1, 0);
  for (const Link& link : links) {
    for (uint32_t index : link.nodes) {
      for (; index != 0 && vertices_[index] == 0; index = nodes[index].above) vertices_[index] = 1;
    }
  }
  colours_.assign(1, 0);
  for (uint32_t index = 1; index <= last_; ++index) {
    if (vertices_[index] == 0) continue;
    vertices_[index] = static_cast<uint32_t>(colours_.size());
    colours_.push_back(nodes[index].colour);
  }
  labeller_.reset(colours_);
  for (uint32_t index = 1; index <= last_; ++index) {
    if (vertices_[index] != 0 && nodes[nodes[index].above].isTied)
      labeller_.addTuple(0, std::array{vertices_[nodes[index].above], vertices_[index]});
  }
  pairs_.clear();
  linkKinds_.clear();
  for (const Link& link : links) {
    if (tiedIn(link) < fewestTied) continue;
    pairs_.push_back(&link);
    if (std::ranges::count(linkKinds_, std::pair(link.relation, link.data)) == 0)
      linkKinds_.emplace_back(link.relation, link.data);
  }
  std::ranges::sort(linkKinds_);
  for (const Link* link : pairs_) {
    std::array<uint32_t, Relation::kMostNodes> tuple{};
    for (uint32_t slot = 0; slot < link->arity; ++slot) tuple[slot] = vertices_[link->nodes[slot]];
    const auto kind = std::ranges::lower_bound(linkKinds_, std::pair(link->relation, link->data));
    labeller_.addTuple(1 + static_cast<uint32_t>(kind - linkKinds_.begin()),
                       std::span(tuple).first(link->arity));
  }
  const std::vector<uint32_t>& ranks = labeller_.ranks();
  for (uint32_t index = 1; index <= last_; ++index)
    nodes[index].hash = vertices_[index] != 0 ? 1 + ranks[vertices_[index]] : 0;
}

/// The bits of the forest are the same however tied nodes are ordered, but those of the links are not. So
/// ties are broken until each that is left is a symmetry of the state, by the cheapest means that will do.
///
/// If no link has a tied node, any order does. If no link has two, or those that do are disjoint, one round
/// of refinement sorts the nodes, and settleTies() checks what is left. Otherwise refinement goes on while it
/// adds colours, and then the Labeller searches.
///
/// Each of these choices, and each hash, depends only on colours and on the data of links, never on the
/// numbers of nodes. So equivalent states take the same course and get the same key. A collision only leaves
/// a tie, which the Labeller then breaks.
const uint32_t* Forest::positions(std::span<const Link> links) {
  for (uint32_t colours = number(), before = 0; colours != size_;) {
    uint32_t mostTied = 0;
    for (auto link = links.begin(); link != links.end() && mostTied < 2; ++link)
      mostTied = std::max(mostTied, tiedIn(*link));
    if (mostTied == 0) break;
    // A link with one tied node is in effect a part of the label of that node.
    const bool isSimple = mostTied == 1 || arePairs(links);
    const bool isStable = !isSimple && std::exchange(before, colours) >= colours;
    if (isStable) {
      label(links, areUniform(links, 1) ? 2 : 1);
    } else {
      refine(links);
    }
    if (isSimple && mostTied > 1) hashPairs();
    sortAgain();
    colours = number();
    if (isSimple && colours != size_) settleTies(links);
    if (isSimple || isStable) break;
  }
  return positions_.data();
}

}  // namespace pidmc::machine
