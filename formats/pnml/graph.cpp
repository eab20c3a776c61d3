#include "formats/pnml/graph.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "formats/input/characters.hpp"
#include "formats/input/names.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;

std::string listNets(const std::vector<Node>& nets) {
  return input::firstFew(nets.size(), [&](size_t i) {
    const std::string name = displayName(nets[i]);
    return fmt::format("'{}'{}", xml::attribute(nets[i], "id"), name.empty() ? "" : " (" + name + ")");
  });
}

/// Several nets only where they are TAPAAL's components, which are marked as active or not.
std::vector<Node> selectNets(Node root, const std::string& wanted, input::Reporter& reporter) {
  std::vector<Node> nets = xml::tag(root) == "net" ? std::vector{root} : xml::elements(root);
  for (const Node module : xml::elements(root, "module")) {
    reporter.noteIgnoredBefore(kSecondReading, xml::offset(module), "<module> elements");
    for (const Node inner : xml::elements(module)) nets.push_back(inner);
  }
  std::erase_if(nets, [](Node node) { return xml::tag(node) != "net"; });
  if (nets.empty()) reporter.fail(xml::offset(root), "this file holds no <net>; pass a PNML file with one");
  if (!wanted.empty()) {
    std::vector<Node> named;
    for (const Node net : nets) {
      if (xml::attribute(net, "id") == wanted) return {net};
      if (displayName(net) == wanted) named.push_back(net);
    }
    if (named.size() == 1) return named;
    reporter.fail(xml::offset(root), "no single net is called '{}'; give --net one of {}", wanted,
                  listNets(nets));
  }
  std::vector<Node> active;
  std::copy_if(nets.begin(), nets.end(), std::back_inserter(active),
               [](Node net) { return xml::attribute(net, "active") == "true"; });
  const bool components =
      std::all_of(nets.begin(), nets.end(), [](Node net) { return net.attribute("active"); });
  if (components && !active.empty()) return active;
  if (nets.size() == 1) return nets;
  reporter.fail(xml::offset(nets[1]), "this file holds {} nets; pick one with --net: {}", nets.size(),
                listNets(nets));
}

class Flattener {
 public:
  Flattener(const Labels& labels, input::Reporter& reporter) : labels_(labels), reporter_(reporter) {}

  Graph run(Node root, const std::string& wanted) {
    const std::vector<Node> nets = selectNets(root, wanted, reporter_);
    if (xml::tag(root) != "net") {
      for (const Node element : xml::elements(root)) besideNets(element);
    }
    for (const Node net : nets) {
      if (xml::tag(net.parent()) == "module" && net.parent() != root) {
        for (const Node element : xml::elements(net.parent())) besideNets(element);
      }
      prefix_ = nets.size() > 1 ? xml::attribute(net, "id") + "." : "";
      ends_ = Ends();
      collect(net, false);
      for (const Node arc : std::exchange(arcs_, {})) connect(arc);
    }
    if (nets.size() == 1) graph_.name = displayName(nets[0]);
    if (nets.size() == 1 && nets[0].attribute("active")) graph_.component = xml::attribute(nets[0], "id");
    chooseNames(graph_.places);
    chooseNames(graph_.transitions);
    return std::move(graph_);
  }

 private:
  /// What an id stands for.
  struct End {
    enum class Kind : uint8_t { Place, Transition, Subprocess, Reference };
    Kind kind = Kind::Place;
    uint32_t index = 0;
    Node element;
  };
  using Ends = std::unordered_map<std::string, End>;

  End addVertex(Node element, bool isPlace, std::string id) {
    if (isPlace) {
      labels_.screenPlace(element);
    } else {
      labels_.screenTransition(element);
    }
    std::vector<Graph::Vertex>& vertices = isPlace ? graph_.places : graph_.transitions;
    vertices.push_back({element, std::move(id)});
    return {isPlace ? End::Kind::Place : End::Kind::Transition, static_cast<uint32_t>(vertices.size() - 1),
            element};
  }

  std::string required(Node element, const char* attribute) const {
    std::string value = xml::attribute(element, attribute);
    if (!value.empty()) return value;
    reporter_.fail(xml::offset(element), "this <{}> has no '{}'; add one", xml::tag(element), attribute);
  }

  void declare(Ends& ends, const std::string& id, const End& end) const {
    if (ends.try_emplace(id, end).second) return;
    reporter_.fail(xml::offset(end.element), "two nodes have the id '{}'; rename one", id);
  }

  void besideNets(Node element) {
    const std::string_view tag = xml::tag(element);
    if (isOneOf(tag, "shared-place shared-transition")) {
      const std::string name = required(element, "name");
      declare(shared_, name, addVertex(element, tag == "shared-place", name));
    } else if (!isOneOf(tag, "net module")) {
      annotation(element);
    }
  }

  void annotation(Node element) {
    if (xml::tag(element) == "declaration") return graph_.declarations.push_back(element);
    if (isOneOf(xml::tag(element), "finalmarkings finalMarkings")) {
      for (const Node marking : xml::elements(element)) graph_.finalMarkings.push_back(marking);
      return;
    }
    if (xml::tag(element) == "toolspecific") {
      for (const Node inner : xml::elements(element, "finalmarkings finalMarkings")) annotation(inner);
    }
    if (isOneOf(xml::tag(element), "token tokenclass")) graph_.tokenColours.push_back(element);
    labels_.screenOther(element);
  }

  /// WoPeD refines a transition by a page of the same id, which holds a net and repeats the places around it.
  void collect(Node container, bool inSubprocess) {
    std::unordered_set<std::string> refined;
    const std::vector<Node> pages = xml::elements(container, "page");
    for (const Node page : pages) {
      if (xml::child(xml::child(page, "net"), "transition")) refined.insert(xml::attribute(page, "id"));
    }
    if (xml::text(container).find('&') != std::string::npos) {
      reporter_.fail(xml::offset(container), "XML entities are not supported; write out their text");
    }
    for (const Node element : xml::elements(container)) {
      const std::string_view tag = xml::tag(element);
      if (tag == "transition" && refined.contains(xml::attribute(element, "id"))) {
        declare(ends_, required(element, "id"), {End::Kind::Subprocess, 0, element});
      } else if (tag == "place" || tag == "transition") {
        vertex(element, inSubprocess);
      } else if (isOneOf(tag, "arc inputArc outputArc inhibitorArc transportArc")) {
        arcs_.push_back(element);
      } else if (isOneOf(tag, "referencePlace referenceTransition")) {
        declare(ends_, required(element, "id"), {End::Kind::Reference, 0, element});
      } else if (tag == "net" && xml::tag(container) == "page") {
        collect(element, true);
      } else if (tag != "page") {
        annotation(element);
      }
    }
    for (const Node page : pages) collect(page, inSubprocess);
  }

  void vertex(Node element, bool inSubprocess) {
    const bool isPlace = xml::tag(element) == "place";
    const End::Kind kind = isPlace ? End::Kind::Place : End::Kind::Transition;
    const std::string id = required(element, "id");
    const auto outer = ends_.find(id);
    if (inSubprocess && isPlace && outer != ends_.end() && outer->second.kind == kind) return;
    const auto shared = shared_.find(xml::attribute(element, "name"));
    if (shared != shared_.end() && shared->second.kind == kind) {
      if (!isPlace) adopt(graph_.transitions[shared->second.index], element);
      return declare(ends_, id, {kind, shared->second.index, element});
    }
    declare(ends_, id, addVertex(element, isPlace, prefix_ + id));
  }

  /// A shared transition may keep its guard in one of the components.
  void adopt(Graph::Vertex& shared, Node occurrence) const {
    labels_.screenTransition(occurrence);
    if (!xml::child(occurrence, "condition")) return;
    if (xml::child(shared.element, "condition")) {
      reporter_.fail(xml::offset(occurrence),
                     "a shared transition with several guards is not supported; keep one");
    }
    shared.element = occurrence;
  }

  End& lookUp(Node user, const char* attribute) {
    const std::string id = required(user, attribute);
    const auto found = ends_.find(id);
    if (found != ends_.end()) return found->second;
    reporter_.fail(xml::offset(user), "no place or transition has the id '{}'; {}", id,
                   input::Suggestion(id).considerKeys(ends_).orElse("add it, or remove this element"));
  }

  End resolve(Node arc, const char* attribute) {
    std::vector<End*> chain;
    End* end = &lookUp(arc, attribute);
    for (; end->kind == End::Kind::Reference; end = &lookUp(end->element, "ref")) {
      if (chain.size() > ends_.size()) {
        reporter_.fail(xml::offset(end->element), "reference nodes form a cycle; point one at a real node");
      }
      chain.push_back(end);
    }
    for (End* reference : chain) {
      if ((xml::tag(reference->element) == "referencePlace") != (end->kind == End::Kind::Place)) {
        reporter_.fail(xml::offset(reference->element),
                       "this refers to the other kind of node; correct its 'ref'");
      }
      *reference = *end;
    }
    return *end;
  }

  void join(Node arc, const End& source, const End& target) {
    const bool fromPlace = source.kind == End::Kind::Place;
    if (fromPlace == (target.kind == End::Kind::Place))
      reporter_.fail(xml::offset(arc), "this arc joins two {}; lead it between a place and a transition",
                     fromPlace ? "places" : "transitions");
    const End& transition = fromPlace ? target : source;
    if (transition.kind == End::Kind::Subprocess) return;
    graph_.arcs.push_back({arc, (fromPlace ? source : target).index, transition.index, fromPlace});
  }

  void connect(Node arc) {
    labels_.screenArc(arc);
    const End source = resolve(arc, "source");
    const End target = resolve(arc, "target");
    if (xml::tag(arc) != "transportArc") return join(arc, source, target);
    const End through = resolve(arc, "transition");
    join(arc, source, through);
    join(arc, through, target);
  }

  const Labels& labels_;
  input::Reporter& reporter_;
  Graph graph_;
  Ends shared_;
  // Of the component at hand.
  std::string prefix_;
  Ends ends_;
  std::vector<Node> arcs_;
};

}  // namespace

Graph flatten(Node root, const std::string& wanted, const Labels& labels, input::Reporter& reporter) {
  return Flattener(labels, reporter).run(root, wanted);
}

}  // namespace pidmc::pnml
