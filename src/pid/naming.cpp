#include "pid/naming.hpp"

#include <algorithm>
#include <utility>
#include "model/garbage.hpp"

namespace pidmc {
namespace {

/// What a path starts with.
enum Topic : Value { kVariable, kThread, kToken, kParentOf, kAncestorOf, kJustBefore, kBefore };
/// What follows a part's own path.
enum Turn : Value { kData, kName, kPart, kUsualEntry, kIndexOfItem };

enum Colour : uint32_t { kLivePid, kEndedPid, kItem, kFirstSymmetricType };

}  // namespace

uint32_t Namer::addVertex(uint32_t colour) {
  colours_.push_back(colour);
  return static_cast<uint32_t>(colours_.size() - 1);
}

uint32_t Namer::vertexOf(const Domain& type, Value name) const {
  return type.isPid() ? pidVertices_[static_cast<size_t>(name)]
                      : firstSymmetric_[type.enumeration] + static_cast<uint32_t>(name);
}

void Namer::nameAll(const State& state, Names& names) {
  names.reset(state);
  const std::vector<bool> active = reachablePids(state);
  for (size_t pid = 1; pid < active.size(); ++pid) {
    if (active[pid]) names.pids[pid] = names.pidCount++;
  }
  name(state, names);
}

void Namer::name(const State& state, Names& names) {
  state_ = &state;
  const Net& net = *state.net;
  colours_.clear();
  facts_.clear();
  firstSymmetric_.clear();
  pidVertices_.assign(state.pids.size(), kNoIndex);
  for (size_t pid = 1; pid < state.pids.size(); ++pid) {
    if (names.pids[pid] != kNull) pidVertices_[pid] = addVertex(state.pids[pid].live ? kLivePid : kEndedPid);
  }
  for (const Domain& type : net.symmetric) {
    firstSymmetric_.push_back(static_cast<uint32_t>(colours_.size()));
    for (Value value = 0; value <= type.high; ++value)
      addVertex(kFirstSymmetricType +
                (foldsSymmetric_ ? type.enumeration : static_cast<uint32_t>(colours_.size())));
  }
  if (colours_.empty()) return;

  describeRelations(names.pids);
  for (size_t index = 0; index < net.variables.size(); ++index)
    describe(net.variables[index].domain, state.cells[index], {{kVariable, static_cast<Value>(index)}});
  describeThreads();
  describeTokens();

  std::sort(facts_.begin(), facts_.end());
  labeller_.reset(colours_);
  uint32_t label = 0;
  for (size_t index = 0; index < facts_.size(); ++index) {
    label += index > 0 && facts_[index - 1] < facts_[index];
    labeller_.addTuple(label, facts_[index].vertices);
  }
  // Ranks are in the order of the colours, so those of one kind of vertex are consecutive.
  const std::vector<uint32_t>& ranks = labeller_.ranks();
  for (size_t pid = 1; pid < state.pids.size(); ++pid) {
    if (names.pids[pid] != kNull) names.pids[pid] = ranks[pidVertices_[pid]];
  }
  for (size_t type = 0; type < names.symmetric.size(); ++type) {
    const auto own = std::span(ranks).subspan(firstSymmetric_[type], names.symmetric[type].size());
    const uint32_t least = std::ranges::min(own);
    for (size_t value = 0; value < own.size(); ++value) names.symmetric[type][value] = own[value] - least;
  }
}

/// Each kept relation follows from its nearest pairs. A live thread stands for its next-pid.
void Namer::describeRelations(const std::vector<Value>& active) {
  const std::vector<PidNode>& pids = state_->pids;
  const auto relate = [&](uint8_t relation, Fact fact, size_t first, size_t second) {
    fact.vertices = {pidVertices_[first], pidVertices_[second]};
    if (kept_.has(relation)) facts_.push_back(std::move(fact));
  };
  std::vector<size_t> activeAbove(pids.size()), lastActiveChild(pids.size());
  for (size_t pid = 1; kept_.bits != 0 && pid < pids.size(); ++pid) {
    const size_t parent = pids[pid].parent;
    activeAbove[pid] = active[parent] != kNull ? parent : activeAbove[parent];
    if (active[pid] == kNull) continue;
    if (active[parent] != kNull) relate(Relations::kParent, {{kParentOf}}, parent, pid);
    if (activeAbove[pid] != 0) relate(Relations::kAncestor, {{kAncestorOf}}, activeAbove[pid], pid);
    if (const size_t elder = std::exchange(lastActiveChild[parent], pid); elder != 0) {
      relate(Relations::kElderSibling, {{kBefore, 0}}, elder, pid);
      if (pids[elder].number + 1 == pids[pid].number)
        relate(Relations::kPrevSibling, {{kJustBefore, 0}}, elder, pid);
    }
  }
  for (size_t pid = 1; pid < pids.size(); ++pid) {
    const size_t last = lastActiveChild[pid];
    if (last == 0 || !pids[pid].live) continue;
    relate(Relations::kElderSibling, {{kBefore, 1}}, last, pid);
    if (pids[last].number == pids[pid].spawned)
      relate(Relations::kPrevSibling, {{kJustBefore, 1}}, last, pid);
  }
}

void Namer::describeThreads() {
  for (size_t pid = 1; pid < state_->pids.size(); ++pid) {
    const PidNode& thread = state_->pids[pid];
    if (thread.point == kNoIndex) continue;
    facts_.push_back({{kThread, thread.point}, {pidVertices_[pid]}});
    forEachKeptLocal(*state_->net, thread, [&](uint32_t local, const Domain& type, size_t cell) {
      describe(type, state_->cells[cell], {{kThread, thread.point, local}, {pidVertices_[pid]}});
    });
  }
}

void Namer::describeTokens() {
  for (uint32_t place = 0; place < state_->places.size(); ++place) {
    const std::vector<Domain>& columns = state_->net->places[place].columns;
    const Bag& bag = state_->places[place];
    for (size_t row = 0; row < bag.size() && std::ranges::any_of(columns, &Domain::hasNames); ++row) {
      const Fact token = pathToItem({{kToken, place, bag.count(row)}});
      for (uint32_t column = 0; column < columns.size(); ++column) {
        Fact path = token;
        path.label.push_back(column);
        describe(columns[column], bag.row(row)[column], std::move(path));
      }
    }
  }
}

/// A token or an element has no index, so it gets a vertex. The facts about its parts share that, which says
/// that they belong together.
Namer::Fact Namer::pathToItem(Fact path) {
  path.vertices.push_back(addVertex(kItem));
  facts_.push_back(path);
  path.vertices = {path.vertices.back()};
  return path;
}

/// Data under no name or item is the same under every renaming, and needs no fact. The elements of a set all
/// get one position, since their order depends on the names.
void Namer::describe(const Domain& type, Value value, Fact path) {
  ValuePool& pool = *state_->pool;
  if (!type.hasNames() || value == kNull) {
    if (path.vertices.empty()) return;
    path.label.push_back(kData);
    pool.flatten(type, value, path.label);
    return facts_.push_back(std::move(path));
  }
  if (!type.isComposite()) {
    path.label.push_back(kName);
    path.vertices.push_back(vertexOf(type, value));
    return facts_.push_back(std::move(path));
  }
  if (type.kind == Domain::Kind::Array) {
    for (uint64_t rank = 0; rank < type.shape->length; ++rank)
      describeEntry(type, pool.valueAt(type.index(), rank), pool.entry(type, value, rank), path);
    if (!type.isMap()) return;
    for (size_t at = 1; at < pool.size(value); at += 2) {
      // A state that was read from a damaged key may hold garbage.
      if (vertexOf(type.index(), pool.item(value, at)) != kNoIndex)
        describeEntry(type, pool.item(value, at), pool.item(value, at + 1), path);
    }
    path.label.push_back(kUsualEntry);
    return describe(type.element(), pool.item(value, 0), std::move(path));
  }
  const bool isSet = type.kind == Domain::Kind::Set;
  Value position = 0;
  pool.forEachPart(type, value, [&](const Domain& part, Value inner) {
    Fact below = path;
    below.label.insert(below.label.end(), {kPart, isSet ? 0 : position++});
    describe(part, inner, isSet && part.isComposite() ? pathToItem(std::move(below)) : std::move(below));
  });
}

void Namer::describeEntry(const Domain& type, Value index, Value entry, Fact path) {
  const Domain& indices = type.index();
  if (!indices.hasNames() || index == kNull) {
    path.label.insert(path.label.end(), {kPart, static_cast<Value>(state_->pool->rankOf(indices, index))});
  } else if (!indices.isComposite()) {
    path.label.insert(path.label.end(), {kPart, -1});
    path.vertices.push_back(vertexOf(indices, index));
    // An entry of a map tells its pid from the others even if it is an empty set.
    if (type.isMap()) facts_.push_back(path);
  } else {
    path.label.insert(path.label.end(), {kPart, -1});
    path = pathToItem(std::move(path));
    Fact toIndex = path;
    toIndex.label.push_back(kIndexOfItem);
    describe(indices, index, std::move(toIndex));
  }
  describe(type.element(), entry, std::move(path));
}

}  // namespace pidmc
