#include "pid/rewriter.hpp"

namespace pidmc {

KeyRewriter::KeyRewriter(const KeyScheme& scheme, const CodeArena& editArena)
    : scheme_(scheme),
      editArena_(editArena),
      childMark_(scheme.grammar.markOf(true, false)),
      onesBeforeOnlyChild_(scheme.grammar.onesBeforeOnlyChild()) {}

[[gnu::flatten]] void KeyRewriter::load(KeyView key) {
  arena_.truncate(0);
  nodes_.clear();
  pids_ = 0;
  BitReader reader(key);
  KeyGrammar::readRootLabel(
      reader, [&] { scheme_.skipSymbol(reader, Holder::Root); }, [](Value /*count*/) {});
  nodes_.push_back({.label = reader.since(0, arena_)});

  const bool loneTop = KeyGrammar::readLoneTop(reader);
  uint32_t open = loneTop ? openNode(reader, 0, {KeyGrammar::kUnmarked, 1}) : 0;
  while (open != 0 || !loneTop) {
    if (const auto header = scheme_.grammar.readRunHeader(reader, open == 0)) {
      open = openNode(reader, open, *header);
      continue;
    }
    if (open == 0) break;
    Node& node = nodes_[open];
    node.subtree.code = reader.since(node.position, arena_);
    node.end = static_cast<uint32_t>(nodes_.size());
    open = node.parent;
  }
  nodes_[0].end = static_cast<uint32_t>(nodes_.size());
  loadedWords_ = arena_.size();
}

uint32_t KeyRewriter::openNode(BitReader& reader, uint32_t parent, KeyGrammar::RunHeader header) {
  const auto [mark, copies] = header;
  const uint64_t weight = std::min<uint64_t>(copies, kMaxPids + 1) * nodes_[parent].weight;
  pids_ += weight;
  if (pids_ > kMaxPids) throw TooManyPids();
  nodes_[parent].population += static_cast<uint32_t>(copies);
  const size_t position = reader.position;
  scheme_.grammar.readLabel(
      reader, [&] { scheme_.skipSymbol(reader, Holder::Owner); }, [](Value /*count*/) {});
  nodes_.push_back({.subtree = {.mark = mark},
                    .label = reader.since(position, arena_),
                    .copies = static_cast<uint32_t>(copies),
                    .weight = static_cast<uint32_t>(weight),
                    .parent = parent,
                    .position = static_cast<uint32_t>(position)});
  return static_cast<uint32_t>(nodes_.size() - 1);
}

inline KeyView KeyRewriter::finishKey(CodeWriter& writer) {
  key_ = writer.finish();
  return trimmed(arena_.view(key_));
}

KeyView KeyRewriter::keyOfLongLine(uint32_t node, uint32_t length) {
  uint32_t line[kLongestLine];
  uint32_t size = 0;
  for (; node != 0 && size < length; node = lineParent(node)) line[size++] = node;
  arena_.truncate(loadedWords_);
  CodeWriter writer(arena_);
  writer.code(nodes_[0].label);
  for (unsigned ones = 1; size > 0; ones = onesBeforeOnlyChild_) {
    writer.field((1U << ones) - 1, ones);
    writer.code(nodes_[line[--size]].label);
  }
  return finishKey(writer);
}

bool KeyRewriter::leavesOrphans(uint32_t node, Rewrite rewrite) const {
  const Edit* edit = rewrite.edits;
  for (uint32_t level = 0; level < rewrite.levels; ++level, ++edit, node = nodes_[node].parent) {
    while (edit->kind == Edit::Kind::Spawn) ++edit;
    if (edit->kind == Edit::Kind::Remove && nodes_[node].population > (level == 0 ? 0 : 1)) return true;
  }
  return false;
}

[[gnu::flatten]] KeyView KeyRewriter::keyAfter(uint32_t node, Rewrite rewrite) {
  arena_.truncate(loadedWords_);
  added_.clear();
  const Edit* edit = rewrite.edits;
  uint32_t replaced = 0;
  for (uint32_t level = 0; node != 0; ++level, replaced = node, node = nodes_[node].parent) {
    const bool edited = level < rewrite.levels;
    if (edited) edit = addSpawned(edit, childMark_) + 1;
    if (edited && edit[-1].kind == Edit::Kind::Remove) continue;
    CodeWriter writer(arena_);
    // Nearly all of a key is often one node's, which is then written in place.
    const bool staysLoneTop = node == 1 && nodes_[0].population == 1 && edit->kind != Edit::Kind::Spawn;
    if (staysLoneTop) {
      writer.code(edit->label, editArena_);
      KeyGrammar::writeLoneTop(writer, true);
    }
    writer.code(edited ? edit[-1].label : nodes_[node].label, edited ? editArena_ : arena_);
    writeChildren(writer, node, replaced);
    if (staysLoneTop) return finishKey(writer);
    added_.clear();
    added_.push_back({writer.finish(), nodes_[node].subtree.mark});
  }

  edit = addSpawned(edit, KeyGrammar::kUnmarked);
  CodeWriter writer(arena_);
  writer.code(edit->label, editArena_);
  const bool loneTop = nodes_[0].population - (replaced != 0) + added_.size() == 1;
  KeyGrammar::writeLoneTop(writer, loneTop);
  loneTop ? writer.code(onlyChildOfRoot(replaced)) : writeChildren(writer, 0, replaced);
  return finishKey(writer);
}

/// Returns the first edit that is no spawn.
const KeyRewriter::Edit* KeyRewriter::addSpawned(const Edit* edit, Mark mark) {
  for (; edit->kind == Edit::Kind::Spawn; ++edit) {
    CodeWriter writer(arena_);
    writer.code(edit->label, editArena_);
    KeyGrammar::writeEndOfRuns(writer);
    added_.push_back({writer.finish(), mark});
    for (Subtree* at = &added_.back(); at != added_.data() && compare(*at, at[-1]) < 0; --at)
      std::swap(*at, at[-1]);
  }
  return edit;
}

int KeyRewriter::compare(const Subtree& left, const Subtree& right) const {
  return left.mark != right.mark ? (left.mark < right.mark ? -1 : 1) : arena_.compare(left.code, right.code);
}

/// Merges `added_` with the children, less one copy of `replaced`.
void KeyRewriter::writeChildren(CodeWriter& writer, uint32_t parent, uint32_t replaced) const {
  const Node* const nodes = nodes_.data();
  const Subtree* added = added_.data();
  const Subtree* const addedEnd = added + added_.size();
  uint32_t child = parent + 1;
  for (const uint32_t end = nodes[parent].end; child != end || added != addedEnd;) {
    const int order = added == addedEnd ? 1 : (child == end ? -1 : compare(*added, nodes[child].subtree));
    const Subtree& run = order < 0 ? *added : nodes[child].subtree;
    uint64_t copies = 0;
    if (order >= 0) {
      copies = nodes[child].copies - (child == replaced);
      child = nodes[child].end;
    }
    if (order <= 0) {
      do {
        ++copies;
      } while (++added != addedEnd && compare(*added, run) == 0);
    }
    if (copies != 0) KeyGrammar::writeRun(writer, {run.mark, copies}, run.code);
  }
  KeyGrammar::writeEndOfRuns(writer);
}

const Code& KeyRewriter::onlyChildOfRoot(uint32_t replaced) const {
  if (!added_.empty()) return added_[0].code;
  return nodes_[replaced == 1 && nodes_[1].copies == 1 ? nodes_[1].end : 1].subtree.code;
}

}  // namespace pidmc
