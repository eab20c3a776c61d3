// The Parser's labels: where they stand, which one a `goto` means, and what a *mark* says, which is a label
// that starts with `end`, `accept` or `progress`.
#include <fmt/core.h>

#include "formats/promela/parser.hpp"

namespace pidmc::promela {
namespace {

bool isMark(const std::string& label) {
  return label.starts_with("end") || label.starts_with("accept") || label.starts_with("progress");
}

/// The plain statements with which a node starts.
void addFirstStatements(const std::vector<Node>& nodes, uint32_t index, std::vector<uint32_t>& firsts) {
  const Node& here = nodes[index];
  if (here.kind == Is::Unless) return addFirstStatements(nodes, here.children[0], firsts);
  if (here.kind != Is::Choice) return firsts.push_back(index);
  for (const uint32_t child : here.children) addFirstStatements(nodes, child, firsts);
}

uint32_t pastJumps(const std::vector<Node>& nodes, uint32_t index) {
  for (size_t jumps = 0;
       jumps <= nodes.size() && (nodes[index].kind == Is::Jump || nodes[index].kind == Is::Unless); ++jumps)
    index = nodes[index].kind == Is::Jump ? nodes[index].next : nodes[index].children[0];
  return index;
}

}  // namespace

void Parser::addLabels(const std::vector<Token>& labels, Piece piece) {
  if (labels.empty()) return;
  uint32_t labelled = piece.labelled != kNoIndex ? piece.labelled : piece.first;
  if (piece.labelled != kNoIndex)
    program_.corrections.push_back(
        {labels[0].at, "a label on a 'for' or a 'select' stood before its first assignment"});
  while (node(labelled).kind == Is::Unless) labelled = node(labelled).children[0];
  for (const Token& label : labels) {
    const auto [first, end] = labels_.equal_range(label.text);
    if (std::any_of(first, end, [&](const auto& other) { return other.second.block == setting_.block; }))
      throw Mistake{label.at, "the label '" + label.text + "' is declared twice"};
    labels_.emplace(label.text, Mention{labelled, setting_.expansion, setting_.block, label});
    node(labelled).labels.push_back(label.text);
    // A process has to stand at a label that means something.
    if (node(labelled).kind == Is::Jump && isMark(label.text)) node(labelled).kind = Is::Condition;
  }
}

/// A label of the same call of an inline comes first, then those of its callers, then any. Among those, the
/// one in the nearest block round the `goto`.
void Parser::resolveGotos() {
  const auto distance = [](const std::vector<uint32_t>& outer, uint32_t from, uint32_t to) {
    size_t steps = 0;
    for (; from > to; ++steps) from = outer[from];
    return from == to ? steps : SIZE_MAX;
  };
  for (const Mention& jump : gotos_) {
    const auto [first, end] = labels_.equal_range(jump.label.text);
    if (first == end)
      throw Mistake{jump.label.at,
                    "there is no label '" + jump.label.text + "' in '" + proctype_->name + "'"};
    const uint32_t found =
        std::ranges::min_element(first, end, {}, [&](const auto& entry) {
          return std::pair(distance(outerExpansions_, jump.expansion, entry.second.expansion),
                           distance(outerBlocks_, jump.block, entry.second.block));
        })->second.node;
    if (const uint32_t inside = node(found).dStep; inside != kNoIndex && inside != node(jump.node).dStep)
      throw Mistake{jump.label.at, "this jumps into a d_step"};
    node(jump.node).next = found;
  }
}

/// A process that is about to choose stands at the `if`, and never at an option's first statement. pan gives
/// the marks of that statement to the state after it.
void Parser::passMarksOn(Proctype& proctype) {
  std::vector<Node>& nodes = proctype.nodes;
  for (const Node& choice : nodes) {
    for (size_t option = 0; choice.kind == Is::Choice && option < choice.children.size(); ++option) {
      const Node& marked = nodes[choice.children[option]];
      for (const std::string& label : marked.labels) {
        if (!isMark(label)) continue;
        std::vector<uint32_t> firsts;
        addFirstStatements(nodes, choice.children[option], firsts);
        for (const uint32_t first : firsts) nodes[pastJumps(nodes, nodes[first].next)].marks.push_back(label);
        program_.warnings.push_back(
            {marked.at, fmt::format("as in pan, '{}' marks the state after this statement; to mark the one "
                                    "before, label the whole '{}'",
                                    label, choice.text)});
        program_.corrections.push_back({marked.at, "a mark on an option's first statement was ignored"});
      }
    }
  }
}

}  // namespace pidmc::promela
