// A label has to be read while the step's changes are still in the cells, and is handed out only when the
// state is done. So the parts of all edges are appended to a few arrays, and an edge keeps just their
// lengths.
#include "machine/edge_recorder.hpp"

namespace pidmc::machine {

Address EdgeRecorder::addSite(Edge::Detail::Role role, uint32_t index, const Domain& type) {
  sites_.push_back({role, index, type});
  return static_cast<Address>(sites_.size() - 1);
}

void EdgeRecorder::begin(const Value* cells, const WantsKey& wantsKey) {
  wantsKey_ = &wantsKey;
  nodes_ = static_cast<size_t>(cells[CellMap::kLastNode]);
  if (pool_.cells() > 1) pool_ = {};
  edges_.clear();
  details_.clear();
  keys_.clear();
  names_.clear();
}

Value EdgeRecorder::note(Value height, Address site, std::span<const Value> value) {
  stack_.resize(static_cast<size_t>(height));
  stack_.push_back(site);
  for (const Value cell : value) stack_.push_back(cell);
  return std::ssize(stack_);
}

bool EdgeRecorder::record(const Value* cells, std::span<const Change> changes, uint32_t transition,
                          bool fails) {
  const size_t first = details_.size();
  for (const Value *next = stack_.data(), *end = next + cells[CellMap::kNoted]; next != end;) {
    const Site& site = sites_[static_cast<size_t>(*next++)];
    details_.push_back({site.role, site.index, &site.type, reader_.read(site.type, next)});
    next += map_.sizeOf(site.type);
  }
  Recorded& edge = edges_.emplace_back(Recorded{transition, fails, details_.size() - first, 0});
  if (!(*wantsKey_)({transition, fails, std::span(details_).subspan(first), &pool_}) || fails) return true;
  edge.words = coder_.encodeAfter(cells, changes, key_.data(), renaming_.data());
  keys_.insert(keys_.end(), key_.data(), key_.data() + edge.words);
  names_.insert(names_.end(), renaming_.data(), renaming_.data() + nodes_);
  // The one thread of a model without pids has no node.
  if (!map_.hasPids) names_.push_back(static_cast<Name>(nodes_));
  return edge.words != 0;
}

void EdgeRecorder::forEach(EdgeVisit visit) {
  const Edge::Detail* details = details_.data();
  const uint64_t* key = keys_.data();
  const Name* renaming = names_.data();
  for (const Recorded& edge : edges_) {
    const size_t names = edge.words == 0 ? 0 : nodes_ + (map_.hasPids ? 0 : 1);
    visit(
        {edge.transition, edge.fails, {details, edge.details}, &pool_, {key, edge.words}, {renaming, names}});
    details += edge.details;
    key += edge.words;
    renaming += names;
  }
}

}  // namespace pidmc::machine
