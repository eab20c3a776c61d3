#include "output/graph_dump.hpp"

#include "output/state_text.hpp"
#include "search/edge_resolver.hpp"

namespace pidmc {
namespace {

std::string dotString(std::string_view text) {
  std::string quoted = "\"";
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') quoted += '\\';
    quoted += byte == '&' ? std::string("&amp;") : std::string(1, byte == '\n' || byte == '\r' ? ' ' : byte);
  }
  return quoted + "\"";
}

/// AUT has no escapes.
std::string autString(std::string text) {
  std::replace(text.begin(), text.end(), '"', '\'');
  std::replace_if(
      text.begin(), text.end(), [](unsigned char byte) { return byte < ' '; }, ' ');
  return "\"" + text + "\"";
}

void requireEdges(const Store& store) {
  if (store.record.findings.error)
    throw InputError("the graph of a run that met a model error is not defined; dump its states as text");
}

void forEachEdge(const Store& store, const Resources& resources, std::ostream& out, uint64_t lastSource,
                 const std::function<void(uint64_t, uint32_t, uint64_t)>& visit) {
  EdgeRequest request{Edges::Every, 0, std::min<size_t>(resources.spareMemory(), size_t{1} << 30),
                      resources.threads};
  request.visit = [&](const StateEdges& edges) {
    for (size_t edge = 0; edge < edges.targets.size(); ++edge)
      visit(edges.number, edges.transitions[edge], edges.targets[edge]);
    if (!out.good() || edges.number >= lastSource) throw Interrupted();
  };
  try {
    resolveEdges(store.space(), StoredStates(store.directory, store.record), Interrupt::never(), request);
  } catch (const Interrupted&) {
    return;
  }
}

}  // namespace

bool isQuotient(const Store& store) {
  if (!store.net().symmetric.empty() && !keepsHierarchicalOrder(store.record.format.reduction)) return true;
  return usesPids(store.net()) && store.record.format.reduction != Reduction::None;
}

void dumpDot(const Store& store, const StateQuery& query, const Resources& resources, std::ostream& out) {
  requireEdges(store);
  const StateText text(store.net());
  const std::string reduction(nameOf(store.record.format.reduction));
  const std::string caption =
      isQuotient(store)
          ? "quotient under the reduction " + reduction + ": a node stands for every state that differs in " +
                (store.net().symmetric.empty() ? "pids" : "pids and symmetric values") + " alone"
          : "quotient with one state a class: the reduction " + reduction + " folds nothing here";
  out << "digraph states {\n  label="
      << dotString(store.record.job.partialOrder ? caption + "; with only some orders of its steps" : caption)
      << ";\n  node [shape=box];\n";
  // A bit for each state would pass the cap for a huge store, so the chosen ones are listed.
  std::vector<uint64_t> chosen;
  const size_t mostChosen = resources.spareMemory() / 8 / sizeof(uint64_t);
  forEachState(store, query, [&](const StoredState& stored) {
    if (!query.selectsAll()) chosen.push_back(stored.number);
    if (chosen.size() > mostChosen) throw storage::OutOfMemory("so many chosen states");
    out << "  s" << stored.number << " [label=" << dotString(text.line(stored.state))
        << (stored.depth == 0 ? ", peripheries=2" : "") << "];\n";
    return out.good();
  });
  std::sort(chosen.begin(), chosen.end());
  const auto isChosen = [&](uint64_t number) {
    return query.selectsAll() || std::binary_search(chosen.begin(), chosen.end(), number);
  };
  if (out.good() && (query.selectsAll() || !chosen.empty())) {
    forEachEdge(store, resources, out, chosen.empty() ? ~uint64_t{0} : chosen.back(),
                [&](uint64_t source, uint32_t transition, uint64_t target) {
                  if (!isChosen(source) || !isChosen(target)) return;
                  out << "  s" << source << " -> s" << target
                      << " [label=" << dotString(store.net().transitions[transition].name) << "];\n";
                });
  }
  out << "}\n";
}

void dumpAut(const Store& store, const Resources& resources, std::ostream& out) {
  requireEdges(store);
  std::vector<std::string> labels;
  for (const Transition& transition : store.net().transitions) labels.push_back(autString(transition.name));
  uint64_t edges = store.record.counters.edges();
  if (hasAssertions(store.net())) {  // An edge that fails one leads nowhere.
    edges = 0;
    forEachEdge(store, resources, out, ~uint64_t{0},
                [&](uint64_t /*source*/, uint32_t /*transition*/, uint64_t /*target*/) { ++edges; });
  }
  out << "des (" << StoredStates(store.directory, store.record).initialNumber() << ", " << edges << ", "
      << store.record.states() << ")\n";
  forEachEdge(store, resources, out, ~uint64_t{0},
              [&](uint64_t source, uint32_t transition, uint64_t target) {
                out << '(' << source << ", " << labels[transition] << ", " << target << ")\n";
              });
}

}  // namespace pidmc
