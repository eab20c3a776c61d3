#include "support/reference_trees.hpp"

#include <algorithm>

namespace pidmc::reference {
namespace {

Item prefixOf(const Item& pid) { return {pid.begin(), pid.end() - 1}; }

std::set<Item> activePidsOf(const Net& net, const Marking& marking) {
  std::set<Item> active;
  for (const auto& [pid, children] : marking.live) active.insert(pid);
  for (const auto& [token, count] : marking.tokens) {
    for (size_t column = 0; column < token.second.size(); ++column) {
      if (net.places[token.first].columns[column].isPid()) active.insert(token.second[column]);
    }
  }
  return active;
}

class PaperTree {
 public:
  PaperTree(const Net& net, const Marking& marking, bool expanded)
      : marking_(marking), nodes_(activePidsOf(net, marking)) {
    for (const auto& [pid, children] : marking.live) {
      Item next = pid;
      next.push_back(children + 1);
      nextPids_.insert(next);
      nodes_.insert(next);
    }
    for (Item pid : expanded ? nodes_ : std::set<Item>()) {
      for (; !pid.empty(); pid.pop_back()) nodes_.insert(pid);
    }
    describe({});

    std::set<std::vector<int64_t>> tokens;
    for (const auto& [token, count] : marking.tokens) {
      std::vector<int64_t> row{token.first, count};
      for (size_t column = 0; column < token.second.size(); ++column) {
        const Item& item = token.second[column];
        row.push_back(net.places[token.first].columns[column].isPid() ? positions_.at(item) : item[0]);
      }
      tokens.insert(row);
    }
    for (const auto& row : tokens) facts.insert(facts.end(), row.begin(), row.end());
  }

  std::vector<int64_t> facts;

 private:
  /// The nodes whose longest proper prefix among the nodes is `pid`, in hierarchical order.
  std::vector<Item> childrenOf(const Item& pid) const {
    std::vector<Item> children;
    for (const Item& node : nodes_) {
      Item above = prefixOf(node);
      while (!above.empty() && !nodes_.contains(above)) above.pop_back();
      if (above == pid) children.push_back(node);
    }
    std::sort(children.begin(), children.end(), [](const Item& left, const Item& right) {
      return left.size() != right.size() ? left.size() < right.size() : left < right;
    });
    return children;
  }

  void describe(const Item& pid) {
    positions_.emplace(pid, positions_.size());
    const std::vector<Item> children = childrenOf(pid);
    facts.insert(facts.end(), {marking_.live.contains(pid), nextPids_.contains(pid), std::ssize(children)});
    for (size_t index = 0; index < children.size(); ++index) {
      const Item& child = children[index];
      const bool sharesPrefix = index > 0 && prefixOf(children[index - 1]) == prefixOf(child);
      facts.insert(facts.end(), {child.size() == pid.size() + 1, sharesPrefix,
                                 sharesPrefix && children[index - 1].back() + 1 == child.back()});
      describe(child);
    }
  }

  const Marking& marking_;
  std::set<Item> nodes_, nextPids_;
  std::map<Item, int64_t> positions_;
};

}  // namespace

std::vector<int64_t> paperTreeOf(const Net& net, const Marking& marking, bool expanded) {
  return PaperTree(net, marking, expanded).facts;
}

bool isClean(const Net& net, const Marking& marking) {
  const std::set<Item> active = activePidsOf(net, marking);
  return std::all_of(active.begin(), active.end(),
                     [&](const Item& pid) { return pid.size() == 1 || active.contains(prefixOf(pid)); });
}

}  // namespace pidmc::reference
