#include "pid/encoder.hpp"

#include <algorithm>

namespace pidmc {
namespace {

/// Rows are short and, coming from a decoded key, nearly sorted.
template <class Item, class Less>
void insertionSort(Item* begin, Item* end, const Less& less) {
  for (Item* next = begin + 1; next < end; ++next) {
    if (!less(*next, next[-1])) continue;
    const Item item = *next;
    Item* hole = next;
    for (; hole != begin && less(item, hole[-1]); --hole) *hole = hole[-1];
    *hole = item;
  }
}

constexpr uint32_t kLongRow = 256;

}  // namespace

void KeyEncoder::load(const State& state) {
  const size_t size = scheme_.pids ? state.pids.size() : 1;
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
    if (index != 0) summarise(index);  // Every step redoes the root.
  }
  loaded_ = {size, tree_.runs.size(), tree_.floats.size(), tree_.arena.size()};
}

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
    if (scheme_.exactNumbers) relabel(parent);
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
  for (const uint32_t index : dirty_) summarise(index);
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
  node.ownsTokens = !tokens.empty();
  CodeWriter writer(tree_.arena);
  const bool ordinary = node.live && tokens.size() == 1 && tokens[0].count == 1;
  writer.bit(ordinary || index == 0);
  if (ordinary) {
    writer.code(tokens[0].symbol);
  } else {
    if (index != 0) writer.bit(node.live);
    for (const Token& token : tokens) {
      writer.bit(true);
      writer.code(token.symbol);
      writer.gamma(static_cast<uint64_t>(token.count));
    }
    writer.bit(false);
  }
  if (scheme_.exactNumbers && node.live) writer.gamma(node.spawned + 1);
  node.label = writer.finish();
}

/// Works out a node's code, and the runs that pass it by, from those of its children.
[[gnu::flatten]] void KeyEncoder::summarise(uint32_t index) {
  Node& node = tree_.nodes[index];
  node.kept = index == 0 || node.active();
  if (node.firstChild == 0 && index != 0) {
    CodeWriter writer(tree_.arena);
    writer.code(node.label);
    writer.field(0, scheme_.siblings && node.live ? 2 : 1);
    node.code = writer.finish();
    return;
  }
  node.hung.begin = static_cast<uint32_t>(tree_.runs.size());
  node.floating.begin = static_cast<uint32_t>(tree_.floats.size());
  formRuns(index);
  node.hung.end = static_cast<uint32_t>(tree_.runs.size());
  node.floating.end = static_cast<uint32_t>(tree_.floats.size());
  if (!node.kept) return;
  if (node.hung.end - node.hung.begin > 1) sortRuns(node.hung);
  node.code = scheme_.pids ? writeSubtree(index) : node.label;
}

void KeyEncoder::formRuns(uint32_t index) {
  Node* const nodes = tree_.nodes.data();
  Node& node = nodes[index];
  const bool catchesFloats = index == 0 || (node.kept && scheme_.ancestor);
  const bool inactive = !node.kept;
  for (uint32_t child = node.firstChild; child != 0; child = nodes[child].nextSibling) {
    const Node& below = nodes[child];
    for (uint32_t run = below.floating.begin; run < below.floating.end; ++run) {
      (catchesFloats ? tree_.runs : tree_.floats).push_back(Run{tree_.floats[run]});
    }
    if (inactive && below.kept) {
      sawOrphan_ = true;
      node.kept = scheme_.keepsAncestors;
    }
  }

  const auto nextKept = [&](uint32_t child) {
    while (child != 0 && !nodes[child].kept) child = nodes[child].nextSibling;
    return child;
  };
  const bool hangsHere = index == 0 || (node.kept && (scheme_.parent || scheme_.ancestor));
  const bool direct = index == 0 ? scheme_.ordered : node.kept && scheme_.parent;
  for (uint32_t child = nextKept(node.firstChild); child != 0;) {
    Run run{nodes[child].code, direct ? Run::Direct : Run::Distant, child, 1, node.depth + 1};
    if (!scheme_.siblings) {
      child = nextKept(nodes[child].nextSibling);
    } else {
      CodeWriter writer(tree_.arena);
      uint64_t number = 0;
      for (;; ++run.size) {
        if (scheme_.exactNumbers) writer.gamma(nodes[child].number - number);
        writer.code(nodes[child].code);
        number = nodes[child].number;
        child = nextKept(nodes[child].nextSibling);
        const bool continues = child != 0 && (scheme_.elderSibling || nodes[child].number == number + 1);
        writer.bit(continues);
        if (!continues) break;
        if (scheme_.gapBits) writer.bit(nodes[child].number != number + 1);
      }
      if (child == 0 && node.live && (scheme_.elderSibling || number == node.spawned)) {
        run.kind = Run::Tied;
        if (scheme_.gapBits) writer.bit(number != node.spawned);
      }
      run.code = writer.finish();
    }
    (hangsHere || run.kind == Run::Tied ? tree_.runs : tree_.floats).push_back(run);
  }
}

void KeyEncoder::sortRuns(PidTree::Range row) {
  Run* const begin = tree_.runs.data() + row.begin;
  Run* const end = tree_.runs.data() + row.end;
  if (scheme_.ordered) {
    // Orphans arrive in lexicographic order, so a stable sort by length gives the hierarchical one.
    return insertionSort(begin, end, [](const Run& left, const Run& right) {
      return left.kind != right.kind ? left.kind < right.kind : left.depth < right.depth;
    });
  }
  const auto less = [&](const Run& left, const Run& right) { return tree_.compare(left, right) < 0; };
  if (row.end - row.begin > kLongRow) return std::sort(begin, end, less);
  insertionSort(begin, end, less);
}

Code KeyEncoder::writeSubtree(uint32_t index) {
  const Node& node = tree_.nodes[index];
  const Run* run = tree_.runs.data() + node.hung.begin;
  const Run* end = tree_.runs.data() + node.hung.end;
  CodeWriter writer(tree_.arena);
  writer.code(node.label);
  if (index == 0) {
    const bool loneTop = end - run == 1 && run->size == 1 && (!scheme_.ordered || run->kind == Run::Direct);
    writer.bit(loneTop);
    if (loneTop) {
      writer.code(tree_.nodes[run->first].code);
      return writer.finish();
    }
  }
  const bool tied = run != end && end[-1].kind == Run::Tied;
  if (tied) --end;
  const bool marksKinds = scheme_.parent && scheme_.ancestor && index != 0;
  while (run != end) {
    const Run* same = run + 1;
    while (same != end && tree_.compare(*run, *same) == 0) ++same;
    marksKinds ? writer.field(run->kind == Run::Direct ? 3 : 2, 2) : writer.bit(true);
    writer.gamma(static_cast<uint64_t>(same - run));
    writer.code(run->code);
    run = same;
  }
  writer.bit(false);
  if (scheme_.siblings && node.live) writer.bit(tied);
  if (tied) writer.code(end->code);
  return writer.finish();
}

}  // namespace pidmc
