// Each binding of a transition ends at one node, the lowest of its line, or at the root if it has no pid. So
// the edges of a state are the moves of each of its nodes, and a run of equal subtrees is looked up once and
// counted by its weight. The table is only a cache: it is emptied when it fills, and whatever it cannot
// answer is left to the machine, which gives the same keys.
#include "machine/move_memory.hpp"
#include "model/priorities.hpp"
#include "pid/sibling_order.hpp"

namespace pidmc::machine {
namespace {

/// With its moves that is a quarter of a MiB, which stays in the processor's second cache.
constexpr unsigned kSlotBits = 12;
/// An Entry numbers moves, and an Edit its children, in 16 bits.
constexpr size_t kMostMoves = 1 << 12, kMostSpawns = KeyTree::kMostNewChildren;

/// A state that is answered earns 1, one that is not costs 1, and learning a line costs about two states.
/// Once the credit is spent, the memory rests long enough for that loss to be a few per cent.
constexpr int64_t kFullCredit = 1 << 12, kCostOfLearning = 2, kStatesOfRest = 1 << 17;

/// A pid of a KeyTree, in which a run of copies has only one node.
struct Member {
  const KeyTree::Node* node;
  Name parent;  ///< kGone under the root
};

/// In the order of their names.
void listMembers(std::span<const KeyTree::Node> nodes, uint32_t parent, Name name,
                 std::vector<Member>& members) {
  for (uint32_t child = parent + 1; child < nodes[parent].next; child = nodes[child].next) {
    for (uint32_t copy = 0; copy < nodes[child].copies; ++copy) {
      members.push_back({&nodes[child], name});
      listMembers(nodes, child, static_cast<Name>(members.size() - 1), members);
    }
  }
}

}  // namespace

bool MoveMemory::suits(const Machine& machine) {
  const CellMap& map = machine.map();
  const KeySchema& schema = machine.coder().schema();
  // Such a token is partly in the globals, which then make no sense in a line that lacks its pid.
  const bool splitsTokens = std::ranges::any_of(schema.kinds.back().fields, [](const Field& field) {
    return field.kind != Field::Kind::Number && field.kind != Field::Kind::Sequence;
  });
  return !splitsTokens && map.hasPids && !map.net.isProgram && !hasPriorities(map.net) &&
         !keepsHierarchicalOrder(map.reduction) && !SiblingOrder(map.reduction, map.relations).formsRuns() &&
         schema.relations.empty() && schema.varying.empty();
}

MoveMemory::MoveMemory(const CellMap& map, Lines lines, const Interrupt& interrupt)
    : lines_(std::move(lines)),
      learner_(map.net, map.plan, map.reduction, map.relations, smallestRoom(map.net, map.plan), interrupt,
               Machine::Labels::Yes),
      tree_(learner_.coder()),
      outcome_(learner_.coder()),
      entries_(size_t{1} << kSlotBits),
      credit_(kFullCredit) {
  for (const std::vector<uint32_t>& line : lines_) longestLine_ = std::max(longestLine_, line.size());
  moves_.reserve(kMostMoves);  // The moves that were found point into it.
}

bool MoveMemory::load(KeyView key) {
  if (statesToSkip_ > 0) {
    --statesToSkip_;
    return false;
  }
  if (size_ >= entries_.size() / 2 || moves_.size() == kMostMoves) {
    std::ranges::fill(entries_, Entry{});
    size_ = 0;
    moves_.clear();
    edits_.clear();
    children_.clear();
  }
  // A successor must be regular too, whatever it spawns.
  const bool isKnown =
      tree_.load(key) && tree_.pids() + kMostSpawns < learner_.map().plan.mostNodes && lookUpNodes();
  credit_ = std::min(kFullCredit, credit_ + (isKnown ? 1 : -1));
  if (credit_ < 0) {
    credit_ = kFullCredit;
    statesToSkip_ = kStatesOfRest;
  }
  return isKnown;
}

bool MoveMemory::lookUpNodes() {
  found_.clear();
  tokens_ = {};
  for (uint32_t node = 0; node < tree_.nodes().size(); ++node) {
    const Entry* const entry = entryOf(node);
    if (entry == nullptr || !entry->isUsable) return false;
    tokens_ = {std::max<Value>(tokens_.mostOfOneValue, entry->mostOfOneValue),
               tokens_.total + Value{entry->tokens} * tree_.nodes()[node].weight};
    for (const Move& move : std::span(moves_.data() + entry->firstMove, moves_.data() + entry->endMove)) {
      if (move.removes && leavesOrphans(node, move)) return false;
      found_.push_back({node, &move});
    }
  }
  return found_.size() <= kMostMoves;
}

/// A line is known by its labels from the last up, each after a 1. No label begins another.
inline const MoveMemory::Entry* MoveMemory::entryOf(uint32_t node) {
  const KeyTree::Node* const nodes = tree_.nodes().data();
  const bool marksOrphans = learner_.coder().descent().tagBits() != 0;
  std::array<const KeyTree::Node*, kLongestLine> line;
  size_t length = 0;
  uint64_t word = 0;
  for (uint32_t bits = 0; node != 0 && length < longestLine_;) {
    const KeyTree::Node& member = *(line[length++] = nodes + node);
    if (bits + 1 + member.label.length > 64) return nullptr;
    word |= (uint64_t{1} << 63 | member.label.word >> 1) >> bits;
    bits += 1 + member.label.length;
    node = marksOrphans && member.tag == 0 ? 0 : member.parent;
  }
  const uint64_t globals = nodes[0].label.word, mixed = globals ^ globals >> 32 ^ word ^ word >> 47;
  for (size_t slot = mixed * 0x9E3779B97F4A7C15ULL >> (64 - kSlotBits);;
       slot = (slot + 1) % (size_t{1} << kSlotBits)) {
    Entry& entry = entries_[slot];
    if (entry.globals == globals && entry.line == word) return &entry;
    if (entry.globals != 0) continue;
    if (++size_ > entries_.size() / 2) return nullptr;
    credit_ -= kCostOfLearning;
    Entry learnt{globals, word};
    learnt.isUsable = learn(std::span(line).first(length), learnt);
    return &(entry = learnt);
  }
}

/// The line is given from its last node up.
TokenCounts MoveMemory::loadLine(std::span<const KeyTree::Node* const> line) {
  std::array<uint64_t, 4> key{};
  WordWriter out(key.data(), key.data() + key.size());
  out.aligned(tree_.nodes()[0].label.word, tree_.nodes()[0].label.length);
  for (auto member = line.rbegin(); member != line.rend(); ++member) {
    out.field(3, 2);  // A run of one copy.
    if (const unsigned bits = learner_.coder().descent().tagBits(); bits != 0)
      out.field(member == line.rbegin() ? 0 : (*member)->tag, bits);
    out.aligned((*member)->label.word, (*member)->label.length);
  }
  out.finish();
  learner_.load(key);
  return learner_.coder().tokenCounts();
}

/// Keeps only the edges whose line ends at the last node, and only the tokens of that node. The others belong
/// to the nodes above it, and would count twice.
[[gnu::noinline]] bool MoveMemory::learn(std::span<const KeyTree::Node* const> line, Entry& entry) {
  const Value above = line.empty() ? 0 : loadLine(line.subspan(1)).total;
  const TokenCounts tokens = loadLine(line);
  entry.tokens = static_cast<uint32_t>(tokens.total - above);
  entry.mostOfOneValue = static_cast<uint32_t>(tokens.mostOfOneValue);
  entry.firstMove = static_cast<uint16_t>(moves_.size());
  bool isUsable = tokens.total <= UINT32_MAX;
  const auto endsAtLast = [&](const Edge& edge) {
    const std::vector<uint32_t>& pids = lines_[edge.transition];
    return pids.empty() ? line.empty() : edge.valueOf(pids[0]) + 1 == std::ssize(line);
  };
  const Address result = learner_.forEachEdge({}, endsAtLast, [&](const Edge& edge) {
    if (!edge.key.empty()) isUsable = isUsable && addMove(edge, line.size());
  });
  entry.endMove = static_cast<uint16_t>(moves_.size());
  return isUsable && result == kDone;
}

/// Reads the edits off the successor, in which the renaming finds the line's pids again. A step that may make
/// an orphan cannot be remembered, since where that hangs depends on more than the line.
bool MoveMemory::addMove(const Edge& edge, size_t lineLength) {
  const size_t spawns = learner_.map().net.transitions[edge.transition].spawns.size();
  if (moves_.size() == kMostMoves || children_.size() > kMostMoves || spawns > kMostSpawns ||
      !outcome_.load(edge.key))
    return false;
  const std::span<const KeyTree::Node> nodes = outcome_.nodes();
  std::vector<Member> members;
  listMembers(nodes, 0, kGone, members);
  Move move{edge.transition, static_cast<uint32_t>(edits_.size())};
  const auto addEdit = [&](Name name, KeyTree::Bits label) {
    KeyTree::Edit& edit = edits_.emplace_back(KeyTree::Edit{label, static_cast<uint16_t>(children_.size())});
    for (Name child = 0; label.length != 0 && child < members.size(); ++child) {
      const KeyTree::Node& node = *members[child].node;
      if (members[child].parent == name && std::ranges::count(edge.renaming, child) == 0)
        children_.push_back({node.code, node.end - node.begin});
    }
    edit.endChild = static_cast<uint16_t>(children_.size());
    ++move.edits;
  };
  const size_t firstChild = children_.size(), stayers = lineLength - std::ranges::count(edge.renaming, kGone);
  bool makesOrphans = spawns > 1 && members.size() != stayers + spawns, belowStays = spawns != 0;
  for (size_t pid = lineLength; pid-- > lineLength - lines_[edge.transition].size();) {
    const Name name = edge.renaming[pid];
    addEdit(name, name == kGone ? KeyTree::Bits() : members[name].node->label);
    move.removes = move.removes || name == kGone;
    makesOrphans = makesOrphans || (name == kGone && belowStays);
    belowStays = belowStays || name != kGone;
  }
  addEdit(kGone, nodes[0].label);
  moves_.push_back(move);
  return (!makesOrphans || learner_.coder().descent().isFlat()) &&
         std::ranges::all_of(std::span(children_).subspan(firstChild),
                             [](KeyTree::Bits child) { return child.length <= 64; });
}

/// Whether it removes a node that has children beside the line.
bool MoveMemory::leavesOrphans(uint32_t node, const Move& move) const {
  for (uint32_t level = 0; level + 1 < move.edits; ++level, node = tree_.nodes()[node].parent) {
    if (edits_[move.firstEdit + level].label.length == 0 &&
        tree_.nodes()[node].population != (level == 0 ? 0 : 1))
      return true;
  }
  return false;
}

bool MoveMemory::expand(bool makesKeys, Successors& successors) {
  successors.clear();
  for (const auto [node, move] : found_) {
    successors.count(move->transition, tree_.nodes()[node].weight);
    if (!makesKeys) continue;
    uint64_t* const key = successors.nextKey();
    const size_t words =
        key == nullptr ? 0
                       : tree_.keyAfter(node, {&edits_[move->firstEdit], move->edits}, children_.data(), key);
    if (words == 0) return false;
    successors.add(words, move->transition);
  }
  return true;
}

}  // namespace pidmc::machine
