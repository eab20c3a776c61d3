#include "pid/encoder.hpp"

#include <algorithm>

#include "base/invariant.hpp"

namespace pidmc {

void KeyEncoder::load(const State& state) {
  const size_t size = scheme_.hasPids ? state.pids.size() : 1;
  tree_.nodes.assign(size, Node{});
  tree_.runs.clear();
  tree_.floats.clear();
  tree_.arena.truncate(0);
  saved_.clear();
  loadedLinks_.clear();
  if (owned_.size() < size) owned_.resize(size);
  owned_[0].clear();
  for (uint32_t index = 1; index < size; ++index) {
    const PidNode& pid = state.pids[index];
    PIDMC_INVARIANT(pid.parent < index && pid.number <= state.pids[pid.parent].spawned);
    Node& node = tree_.nodes[index];
    node.parent = pid.parent;
    node.number = pid.number;
    node.spawned = pid.spawned;
    node.live = pid.live;
    adopt(index);
    owned_[index].clear();
  }
  for (uint32_t place = 0; place < state.places.size(); ++place) {
    const Bag& bag = state.places[place];
    for (size_t row = 0; row < bag.size(); ++row) {
      const Code symbol = scheme_.symbol(tree_.arena, place, bag.row(row));
      if (scheme_.place(place).holder != Holder::Links) {
        addToken(owned_[ownerOf(place, bag.row(row))], {symbol, bag.count(row)});
        continue;
      }
      loadedLinks_.push_back({symbol, bag.count(row), bag.row(row), place});
      for (const uint32_t column : scheme_.place(place).pidColumns) {
        ++tree_.nodes[static_cast<size_t>(bag.row(row)[column])].links;
      }
    }
  }
  for (auto index = static_cast<uint32_t>(size); index-- > 0;) {
    writeLabel(index, owned_[index]);
    if (index != 0) coder_.code(index);  // Every step redoes the root.
  }
  loaded_ = {size, tree_.runs.size(), tree_.floats.size(), tree_.arena.size()};
}

/// A node's code depends only on its label and on what is below it, so all but the touched nodes and their
/// ancestors keep theirs. The step stays in the tree until the next call, for tree() to show.
KeyView KeyEncoder::keyAfter(const Step& step) {
  undoStep();
  touch(0);
  for (const uint32_t parent : step.spawners) {
    const auto child = static_cast<uint32_t>(tree_.nodes.size());
    Node& node = tree_.nodes.emplace_back();
    node.parent = parent;
    node.live = true;
    touch(child);
    node.number = ++tree_.nodes[parent].spawned;
    if (const uint32_t elder = tree_.nodes[parent].lastChild; elder != 0) touch(elder);
    adopt(child);
    relabel(child);
    if (scheme_.siblings.keepsNumbers()) relabel(parent);
  }
  for (const uint32_t thread : step.exits) {
    touch(thread).live = false;
    relabel(thread);
  }
  if (scheme_.hasLinks()) links_ = loadedLinks_;
  for (const auto& change : step.tokens) {
    const Value* values = step.values(change);
    const Code symbol = scheme_.symbol(tree_.arena, change.place, values);
    if (scheme_.place(change.place).holder == Holder::Links) {
      changeLink({symbol, change.count, values, change.place});
    } else {
      changes_.push_back({ownerOf(change.place, values), {symbol, change.count}});
      relabel(changes_.back().owner);
    }
  }

  for (const uint32_t index : relabelled_) {
    touch(index);
    scratch_.clear();
    if (index < loaded_.nodes) {
      for (const Token& token : owned_[index]) scratch_.push_back(token);
    }
    for (const OwnedChange& change : changes_) {
      if (change.owner == index) addToken(scratch_, change.token);
    }
    writeLabel(index, scratch_);
  }
  for (const uint32_t index : dirty_) coder_.code(index);
  key_ = links_.empty() ? tree_.nodes[0].code : linkWriter_.write(tree_, links_);
  return trimmed(tree_.arena.view(key_));
}

uint32_t KeyEncoder::ownerOf(uint32_t place, const Value* values) const {
  const KeyScheme::PlaceCode& code = scheme_.place(place);
  return code.holder == Holder::Root ? 0 : static_cast<uint32_t>(values[code.pidColumns[0]]);
}

void KeyEncoder::addToken(std::vector<Token>& tokens, const Token& token) const {
  auto after = tokens.end();
  for (; after != tokens.begin(); --after) {
    const int order = tree_.arena.compare(after[-1].symbol, token.symbol);
    if (order < 0) break;
    if (order > 0) continue;
    after[-1].count += token.count;
    if (after[-1].count == 0) tokens.erase(after - 1);
    return;
  }
  if (after == tokens.end()) return tokens.push_back(token);
  tokens.insert(after, token);
}

void KeyEncoder::changeLink(const Link& change) {
  const size_t arity = scheme_.net().places[change.place].columns.size();
  const auto same = std::find_if(links_.begin(), links_.end(), [&](const Link& link) {
    return link.place == change.place && std::equal(link.values, link.values + arity, change.values);
  });
  if (same == links_.end()) {
    links_.push_back(change);
    countLink(change, 1);
    return;
  }
  same->count += change.count;
  if (same->count == 0) {
    links_.erase(same);
    countLink(change, -1);
  }
}

void KeyEncoder::countLink(const Link& link, int change) {
  for (const uint32_t column : scheme_.place(link.place).pidColumns) {
    touch(static_cast<uint32_t>(link.values[column])).links += change;
  }
}

void KeyEncoder::adopt(uint32_t child) {
  Node& parent = tree_.nodes[tree_.nodes[child].parent];
  tree_.nodes[child].depth = parent.depth + 1;
  (parent.lastChild == 0 ? parent.firstChild : tree_.nodes[parent.lastChild].nextSibling) = child;
  parent.lastChild = child;
}

/// Marks a node and its ancestors for coding again, and saves them for undoStep().
KeyEncoder::Node& KeyEncoder::touch(uint32_t index) {
  for (uint32_t above = index; !tree_.nodes[above].saved; above = tree_.nodes[above].parent) {
    saved_.emplace_back(above, tree_.nodes[above]);
    tree_.nodes[above].saved = true;
    dirty_.push_back(above);
    for (size_t at = dirty_.size() - 1; at > 0 && dirty_[at - 1] < above; --at)
      std::swap(dirty_[at - 1], dirty_[at]);
  }
  return tree_.nodes[index];
}

void KeyEncoder::relabel(uint32_t index) {
  if (std::find(relabelled_.begin(), relabelled_.end(), index) == relabelled_.end())
    relabelled_.push_back(index);
}

void KeyEncoder::undoStep() {
  for (const auto& [index, node] : saved_) tree_.nodes[index] = node;
  tree_.nodes.resize(loaded_.nodes);
  tree_.runs.resize(loaded_.runs);
  tree_.floats.resize(loaded_.floats);
  tree_.arena.truncate(loaded_.words);
  saved_.clear();
  dirty_.clear();
  relabelled_.clear();
  changes_.clear();
}

void KeyEncoder::writeLabel(uint32_t index, const std::vector<Token>& tokens) {
  Node& node = tree_.nodes[index];
  PIDMC_INVARIANT(
      std::all_of(tokens.begin(), tokens.end(), [](const Token& token) { return token.count > 0; }));
  node.ownsTokens = !tokens.empty();
  CodeWriter writer(tree_.arena);
  if (index == 0) {
    KeyGrammar::writeRootLabel(writer, tokens);
  } else {
    scheme_.grammar.writeLabel(writer, {node.live, node.spawned}, tokens);
  }
  node.label = writer.finish();
}

}  // namespace pidmc
