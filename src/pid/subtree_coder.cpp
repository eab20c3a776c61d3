#include "pid/subtree_coder.hpp"

#include <algorithm>

#include "base/invariant.hpp"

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

/// A longer row that happens not to be sorted would take an insertion sort too long.
constexpr uint32_t kLongRow = 256;

}  // namespace

[[gnu::flatten]] void SubtreeCoder::code(uint32_t index) {
  Node& node = tree_.nodes[index];
  node.kept = index == 0 || node.active();
  if (node.firstChild == 0 && index != 0) {
    CodeWriter writer(tree_.arena);
    writer.code(node.label);
    scheme_.grammar.writeEndOfRuns(writer, node.live, nullptr);
    node.code = writer.finish();
    return;
  }
  node.hung.begin = static_cast<uint32_t>(tree_.runs.size());
  node.floating.begin = static_cast<uint32_t>(tree_.floats.size());
  takeInOrphans(index);
  formRuns(index);
  node.hung.end = static_cast<uint32_t>(tree_.runs.size());
  node.floating.end = static_cast<uint32_t>(tree_.floats.size());
  PIDMC_INVARIANT(node.kept ? index != 0 || node.floating.begin == node.floating.end
                            : node.hung.begin == node.hung.end);
  if (!node.kept) return;
  if (node.hung.end - node.hung.begin > 1) sortRuns(node.hung);
  node.code = scheme_.hasPids ? writeSubtree(index) : node.label;
}

/// Runs that found no node further down hang here or float on. An inactive node with a kept child is what
/// makes a state not *clean*, and what the *expanded* tree keeps and the *stripped* one drops.
void SubtreeCoder::takeInOrphans(uint32_t index) {
  Node* const nodes = tree_.nodes.data();
  Node& node = nodes[index];
  const bool holdsThem = index == 0 || (node.kept && scheme_.descent.holdsOrphans());
  const bool inactive = !node.kept;
  for (uint32_t child = node.firstChild; child != 0; child = nodes[child].nextSibling) {
    const Node& below = nodes[child];
    for (uint32_t run = below.floating.begin; run < below.floating.end; ++run) {
      (holdsThem ? tree_.runs : tree_.floats).push_back(Run{tree_.floats[run]});
    }
    if (inactive && below.kept) {
      allClean_ = false;
      node.kept = keepsInactiveAncestors(scheme_.reduction);
    }
  }
}

uint32_t SubtreeCoder::nextKept(uint32_t child) const {
  while (child != 0 && !tree_.nodes[child].kept) child = tree_.nodes[child].nextSibling;
  return child;
}

/// A run hangs here if the kept relations can tie it to this node, by descent or by its next-pid. Otherwise
/// it floats upwards, so that the key does not tell whose children those were.
void SubtreeCoder::formRuns(uint32_t index) {
  const Node* const nodes = tree_.nodes.data();
  const Node& node = nodes[index];
  const bool hangsHere = index == 0 || (node.kept && scheme_.descent.holdsChildren());
  // The paper's trees tell pid 1 from an orphan; *complete* ones do not.
  const bool direct =
      index == 0 ? keepsHierarchicalOrder(scheme_.reduction) : node.kept && scheme_.descent.knowsParents();
  for (uint32_t child = nextKept(node.firstChild); child != 0;) {
    Run run{nodes[child].code, direct ? Run::Direct : Run::Distant, child, 1, node.depth + 1};
    child = scheme_.siblings.formsRuns() ? extendRun(run, node) : nextKept(nodes[child].nextSibling);
    (hangsHere || run.kind == Run::Tied ? tree_.runs : tree_.floats).push_back(run);
  }
}

/// Adds the younger siblings that the *sibling order* joins to the run's first, and the parent's next-pid if
/// it joins the last. Returns the first child after the run.
uint32_t SubtreeCoder::extendRun(Run& run, const Node& parent) {
  const Node* const nodes = tree_.nodes.data();
  const KeyGrammar& grammar = scheme_.grammar;
  CodeWriter writer(tree_.arena);
  uint32_t child = run.first;
  uint64_t number = 0;
  for (;; ++run.size) {
    grammar.writeMember(writer, nodes[child].number - number, nodes[child].code);
    number = nodes[child].number;
    child = nextKept(nodes[child].nextSibling);
    const bool goesOn = child != 0 && scheme_.siblings.joins(number, nodes[child].number);
    KeyGrammar::writeRunGoesOn(writer, goesOn);
    if (!goesOn) break;
    grammar.writeGap(writer, nodes[child].number != number + 1);
  }
  if (child == 0 && parent.live && scheme_.siblings.joins(number, parent.spawned + 1)) {
    run.kind = Run::Tied;
    grammar.writeGap(writer, number != parent.spawned);
  }
  run.code = writer.finish();
  return child;
}

/// This is all that separates a *stripped* tree from a *complete* one: the first orders orphans by their
/// pids, the second by what is in them.
void SubtreeCoder::sortRuns(PidTree::Range row) {
  Run* const begin = tree_.runs.data() + row.begin;
  Run* const end = tree_.runs.data() + row.end;
  if (keepsHierarchicalOrder(scheme_.reduction)) {
    // Orphans arrive in lexicographic order, so a stable sort by length gives the hierarchical one.
    return insertionSort(begin, end, [](const Run& left, const Run& right) {
      return left.kind != right.kind ? left.kind < right.kind : left.depth < right.depth;
    });
  }
  const auto less = [&](const Run& left, const Run& right) { return tree_.compare(left, right) < 0; };
  if (row.end - row.begin > kLongRow) return std::sort(begin, end, less);
  insertionSort(begin, end, less);
}

Code SubtreeCoder::writeSubtree(uint32_t index) {
  const Node& node = tree_.nodes[index];
  const Run* run = tree_.runs.data() + node.hung.begin;
  const Run* end = tree_.runs.data() + node.hung.end;
  CodeWriter writer(tree_.arena);
  writer.code(node.label);
  if (index == 0) {
    const bool loneTop = end - run == 1 && run->size == 1 &&
                         (!keepsHierarchicalOrder(scheme_.reduction) || run->kind == Run::Direct);
    KeyGrammar::writeLoneTop(writer, loneTop);
    if (loneTop) {
      writer.code(tree_.nodes[run->first].code);
      return writer.finish();
    }
  }
  const Code* const tied = run != end && end[-1].kind == Run::Tied ? &(--end)->code : nullptr;
  while (run != end) {
    const Run* same = run + 1;
    while (same != end && tree_.compare(*run, *same) == 0) ++same;
    KeyGrammar::writeRun(
        writer,
        {scheme_.grammar.markOf(run->kind == Run::Direct, index == 0), static_cast<uint64_t>(same - run)},
        run->code);
    run = same;
  }
  scheme_.grammar.writeEndOfRuns(writer, node.live, tied);
  return writer.finish();
}

}  // namespace pidmc
