#include "pid/link_writer.hpp"

#include <algorithm>
#include <numeric>

namespace pidmc {
namespace {

enum TupleLabel : uint32_t { kHangsUnder, kInRunOf, kFirstLink };

int compareKinds(const CodeArena& arena, const Link& left, const Link& right) {
  if (const int order = arena.compare(left.symbol, right.symbol); order != 0) return order;
  return left.count == right.count ? 0 : (left.count < right.count ? -1 : 1);
}

}  // namespace

Code LinkWriter::write(PidTree& tree, std::vector<Link>& links) {
  const auto before = [&](const Link& left, const Link& right) {
    return compareKinds(tree.arena, left, right) < 0;
  };
  if (!std::is_sorted(links.begin(), links.end(), before)) std::sort(links.begin(), links.end(), before);
  traverse(tree);
  if (!keepsHierarchicalOrder(scheme_.reduction) && markCore(tree)) {
    breakTies(tree, links);
    traverse(tree);
  }
  CodeWriter writer(tree.arena);
  writer.code(tree.nodes[0].code);
  for (auto group = links.begin(); group != links.end();) {
    const auto end = std::upper_bound(group, links.end(), *group, before);
    writeGroup(writer, {group, end});
    group = end;
  }
  return writer.finish();
}

/// Gives each kept node its seat, as the runs are ordered now.
void LinkWriter::traverse(const PidTree& tree) {
  seats_.assign(tree.nodes.size(), Seat{});
  preorder_.clear();
  stack_.assign(1, 0);
  while (!stack_.empty()) {
    const uint32_t node = stack_.back();
    stack_.pop_back();
    if (node != 0) {
      seats_[node].position = static_cast<uint32_t>(preorder_.size());
      preorder_.push_back(node);
    }
    const auto waiting = static_cast<ptrdiff_t>(stack_.size());
    for (uint32_t run = tree.nodes[node].hung.begin; run < tree.nodes[node].hung.end; ++run) {
      tree.forEachMember(tree.runs[run], [&](uint32_t member, uint32_t offset) {
        seats_[member] = {0, node, run, offset};
        stack_.push_back(member);
      });
    }
    std::reverse(stack_.begin() + waiting, stack_.end());
  }
}

/// The *core* is the nodes of links, with the first of their runs and all that those hang under; no other
/// node needs the Labeller. Returns whether a run with a link in it ties with another run.
bool LinkWriter::markCore(const PidTree& tree) {
  bool ties = false;
  core_.clear();
  for (auto node = preorder_.rbegin(); node != preorder_.rend(); ++node) {
    Seat& seat = seats_[*node];
    seat.core = seat.core || tree.nodes[*node].links != 0;
    if (!seat.core) continue;
    core_.push_back(*node);
    const PidTree::Run& run = tree.runs[seat.run];
    const PidTree::Range row = tree.nodes[seat.anchor].hung;
    seats_[run.first].core = seats_[seat.anchor].core = true;
    ties = ties || (seat.run > row.begin && tree.compare(tree.runs[seat.run - 1], run) == 0) ||
           (seat.run + 1 < row.end && tree.compare(tree.runs[seat.run + 1], run) == 0);
  }
  return ties;
}

/// Hands the core to the Labeller as a graph: a vertex for each node, coloured by its run's code and its
/// place in that run, and a tuple for each link and each edge of the tree. Equal runs are then sorted by
/// their ranks.
void LinkWriter::breakTies(PidTree& tree, const std::vector<Link>& links) {
  const auto compareSeats = [&](uint32_t left, uint32_t right) {
    const Seat& a = seats_[left];
    const Seat& b = seats_[right];
    if (a.offset != b.offset) return a.offset < b.offset ? -1 : 1;
    return tree.compare(tree.runs[a.run], tree.runs[b.run]);
  };
  std::sort(core_.begin(), core_.end(),
            [&](uint32_t left, uint32_t right) { return compareSeats(left, right) < 0; });
  colours_.clear();
  for (uint32_t vertex = 0; vertex < core_.size(); ++vertex) {
    seats_[core_[vertex]].vertex = vertex;
    const bool repeats = vertex > 0 && compareSeats(core_[vertex - 1], core_[vertex]) == 0;
    colours_.push_back(repeats ? colours_.back() : vertex);
  }

  labeller_.reset(colours_);
  for (const uint32_t node : core_) {
    const Seat& seat = seats_[node];
    const uint32_t above = seat.offset == 0 ? seat.anchor : tree.runs[seat.run].first;
    if (above == 0) continue;
    labeller_.addTuple(seat.offset == 0 ? kHangsUnder : kInRunOf,
                       std::array{seats_[above].vertex, seat.vertex});
  }
  uint32_t label = kFirstLink;
  for (size_t index = 0; index < links.size(); ++index) {
    if (index > 0 && compareKinds(tree.arena, links[index - 1], links[index]) != 0) ++label;
    tuple_.clear();
    for (const uint32_t column : scheme_.place(links[index].place).pidColumns) {
      tuple_.push_back(seats_[static_cast<size_t>(links[index].values[column])].vertex);
    }
    labeller_.addTuple(label, tuple_);
  }

  const std::vector<uint32_t>& ranks = labeller_.ranks();
  const auto rankOf = [&](const PidTree::Run& run) {
    return seats_[run.first].core ? ranks[seats_[run.first].vertex] : ~0U;
  };
  core_.push_back(0);
  for (const uint32_t node : core_) {
    const PidTree::Range row = tree.nodes[node].hung;
    std::sort(tree.runs.begin() + row.begin, tree.runs.begin() + row.end,
              [&](const PidTree::Run& left, const PidTree::Run& right) {
                const int order = tree.compare(left, right);
                return order != 0 ? order < 0 : rankOf(left) < rankOf(right);
              });
  }
}

/// `positions_` starts with the row of zeros that comes before the first tuple.
void LinkWriter::writeGroup(CodeWriter& writer, std::span<const Link> group) {
  const std::vector<uint32_t>& columns = scheme_.place(group[0].place).pidColumns;
  const size_t arity = columns.size();
  positions_.assign(arity, 0);
  rowOrder_.clear();
  for (const Link& link : group) {
    rowOrder_.push_back(static_cast<uint32_t>(positions_.size()));
    for (const uint32_t column : columns) {
      positions_.push_back(seats_[static_cast<size_t>(link.values[column])].position);
    }
  }
  const uint32_t* rows = positions_.data();
  std::sort(rowOrder_.begin(), rowOrder_.end(), [&](uint32_t left, uint32_t right) {
    return std::lexicographical_compare(rows + left, rows + left + arity, rows + right, rows + right + arity);
  });

  KeyGrammar::writeLinkGroup(writer, group[0].symbol, {group[0].count, group.size()});
  uint32_t previous = 0;
  for (const uint32_t row : rowOrder_) {
    KeyGrammar::writeTuple(writer, {rows + row, arity}, rows + previous, preorder_.size());
    previous = row;
  }
}

}  // namespace pidmc
