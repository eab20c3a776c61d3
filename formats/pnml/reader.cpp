#include "formats/pnml/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <unordered_set>

#include "formats/input/characters.hpp"
#include "formats/input/plain_arcs.hpp"
#include "formats/pnml/final_markings.hpp"
#include "formats/pnml/terms.hpp"
#include "formats/pnml/vocabulary.hpp"

namespace pidmc::pnml {
namespace {

using input::ArcKind;

struct Tokens {
  Value count = 0;
  std::optional<Value> colour;
};

bool isPlain(const Arc& arc) {
  return arc.arguments.empty() && arc.weight.op == Op::Constant && arc.weight.value >= 0;
}

class Reader {
 public:
  Reader(Net& net, input::Reporter& reporter, const Labels& labels, const Graph& graph)
      : net_(net), reporter_(reporter), labels_(labels), graph_(graph) {}

  void read() {
    for (const Node declaration : graph_.declarations) declarations_.scan(declaration);
    for (const Graph::Vertex& place : graph_.places) declarations_.scan(xml::child(place.element, "type"));
    readTokenColours();
    for (const Graph::Vertex& place : graph_.places) readPlace(place);
    for (const Variable& variable : net_.init.variables) {
      if (!variable.loop)
        reporter_.fail(variable.at.offset, "an initial marking has no variables; write a constant");
    }
    std::vector<std::vector<const Graph::Edge*>> arcsOf(graph_.transitions.size());
    for (const Graph::Edge& arc : graph_.arcs) arcsOf[arc.transition].push_back(&arc);
    for (size_t i = 0; i < arcsOf.size(); ++i) readTransition(graph_.transitions[i], arcsOf[i]);
    plain_.apply(net_, reporter_);
    readPriorities();
    net_.finalMarkings = readFinalMarkings(graph_, reporter_);
  }

 private:
  template <class Object>
  Object& add(std::vector<Object>& objects, const Graph::Vertex& vertex) const {
    Object& object = objects.emplace_back();
    object.name = vertex.name;
    if (vertex.id != vertex.name) object.id = vertex.id;
    if (std::string label = displayName(vertex.element); input::withSingleSpaces(label) != vertex.name)
      object.label = std::move(label);
    if (object.label.empty() && !graph_.component.empty())
      object.label = graph_.component + "." + vertex.name;
    object.at = reporter_.at(xml::offset(vertex.element));
    return object;
  }

  /// With more than one of PIPE's token colours, every place gets a column for the colour.
  void readTokenColours() {
    Enumeration colours{"Token"};
    for (const Node colour : graph_.tokenColours) {
      const std::string id = xml::attribute(colour, "id");
      if (!id.empty() && colours_.add(id, colours.members.size())) colours.members.push_back(id);
    }
    if (colours.members.empty()) colours_.add("Default", 0);
    if (colours.members.size() < 2) return;
    colourSort_ = {Domain::members(static_cast<uint32_t>(net_.enums.size()), colours.members.size())};
    net_.enums.push_back(std::move(colours));
  }

  /// A count, or PIPE's list "colour,count,colour,count".
  std::vector<Tokens> tokens(const Labels::Text& text) const {
    const auto coloured = [&](Value index) {
      return colourSort_.empty() ? std::nullopt : std::optional(index);
    };
    if (text.value.find(',') == std::string::npos ||
        input::parseInteger(text.value.substr(0, text.value.find(',')))) {
      return {{labels_.count(text), coloured(0)}};
    }
    std::vector<Tokens> result;
    std::string_view rest = text.value;
    const auto field = [&] {
      const std::string_view first = rest.substr(0, rest.find(','));
      rest.remove_prefix(std::min(first.size() + 1, rest.size()));
      return std::string(input::trimmed(first));
    };
    while (!rest.empty()) {
      const std::string colour = field();
      const Value count = labels_.count({field(), text.offset});
      if (count > 0) result.push_back({count, coloured(colours_.resolve(colour, reporter_, text.offset))});
    }
    return result;
  }

  Sort sortOf(Node place) {
    const Node type = labels_.find(place, "type");
    if (xml::child(type, "structure") || xml::child(place, "hlinitialMarking")) {
      if (!colourSort_.empty())
        reporter_.fail(xml::offset(place), "sorts and token colours are mixed; use one kind");
      const Node sort = labels_.structure(place, "type");
      return sort ? declarations_.sort(sort) : Sort();
    }
    const Labels::Text kind = labels_.text(place, "type");
    if (!kind.value.empty() && !input::isOneOf(input::lowerCase(kind.value), "channel dot")) {
      reporter_.unsupported(kind.offset, fmt::format("places of type '{}'", kind.value));
    }
    return colourSort_;
  }

  /// 0 is none, as in PIPE.
  Value capacityOf(const Labels::Text& written) {
    if (written.value.empty() || isUnlimited(written.value) ||
        isUnlimited(written.value.substr(written.value.find(',') + 1)))
      return 0;
    const std::vector<Tokens> limits = tokens(written);
    if (limits.empty()) return 0;
    if (written.value.find(',') == std::string::npos || colourSort_.empty()) return limits[0].count;
    reporter_.unsupported(written.offset, "capacities for each token colour");
    return 0;
  }

  void readPlace(const Graph::Vertex& vertex) {
    const auto index = static_cast<uint32_t>(net_.places.size());
    Place& place = add(net_.places, vertex);
    place.columns = sortOf(vertex.element);
    algebra_.at = place.at;
    algebra_.spend(place.columns.size());
    Value total = 0;
    const Labels::Text marking = labels_.initialMarking(vertex.element);
    const Node term = labels_.structure(vertex.element, "hlinitialMarking");
    if (term) {
      for (Arc& arc : initial_.arcs(term, index, place.columns)) net_.init.gives.push_back(std::move(arc));
    } else if (!marking.value.empty()) {
      for (const Tokens& some : tokens(marking)) {
        if (some.count > 0 && place.columns != colourSort_) {
          reporter_.fail(marking.offset, "these tokens have no colour; give the place an <hlinitialMarking>");
        }
        total = input::addCounts(total, some.count, reporter_, marking.offset);
        input::mark(net_, index, some.count, reporter_.at(marking.offset), some.colour);
      }
    }
    const Labels::Text written = labels_.text(vertex.element, "capacity");
    const Value capacity = capacityOf(written);
    if (capacity == 0) return;
    if (term || xml::child(xml::child(vertex.element, "type"), "structure")) {
      return reporter_.unsupported(written.offset, "capacities in symmetric nets");
    }
    if (total > capacity)
      reporter_.fail(written.offset, "the initial marking exceeds this capacity; raise it");
    plain_.limit(index, capacity);
  }

  void readTransition(const Graph::Vertex& vertex, const std::vector<const Graph::Edge*>& arcs) {
    Transition& transition = add(net_.transitions, vertex);
    Terms terms(transition, declarations_, algebra_, reporter_);
    for (const Graph::Edge* arc : arcs) readArc(*arc, terms);
    refuseTestsBesideTerms(transition, arcs);
    if (xml::child(labels_.find(vertex.element, "condition"), "structure")) {
      if (const Node guard = labels_.structure(vertex.element, "condition")) terms.addGuard(guard);
    } else if (const auto guard = labels_.text(vertex.element, "condition");
               !guard.value.empty() && guard.value != "true") {
      reporter_.unsupported(guard.offset, "guards without a <structure>");
    }
    requireSources(transition);
  }

  /// A test arc may count tokens that are also taken, which only works out for constant weights.
  void refuseTestsBesideTerms(const Transition& transition,
                              const std::vector<const Graph::Edge*>& arcs) const {
    std::unordered_set<uint32_t> taken;
    for (const Arc& arc : transition.takes) {
      if (arc.arguments.empty()) taken.insert(arc.place);
    }
    for (const Graph::Edge* arc : arcs) {
      if (!taken.contains(arc->place) || labels_.arcType(arc->element) != "read") continue;
      reporter_.fail(xml::offset(arc->element),
                     "a read arc beside an arc of varying weight is not supported; write it as an arc in and "
                     "an arc out");
    }
  }

  void requireSources(const Transition& transition) const {
    std::vector<bool> bound(transition.variables.size());
    for (const Arc& arc : transition.takes) {
      for (const Expr& argument : arc.arguments) {
        if (arc.binds() && argument.op == Op::Variable) bound[argument.index()] = true;
      }
    }
    for (size_t i = 0; i < bound.size(); ++i) {
      const Variable& variable = transition.variables[i];
      if (variable.chosen || variable.loop || bound[i]) continue;
      reporter_.fail(variable.at.offset,
                     "'{}' has an infinite sort and no input arc binds it; give it a finite sort",
                     variable.name);
    }
  }

  /// None for an arc that is dropped; two for one that points both ways.
  std::vector<ArcKind> kindsOf(const Graph::Edge& arc) {
    const std::string type = labels_.arcType(arc.element);
    if (type.empty()) return {arc.fromPlace ? ArcKind::Take : ArcKind::Give};
    if (type == "biflow") return {ArcKind::Take, ArcKind::Give};
    if (type == "read") return {ArcKind::Test};
    if (type == "inhibitor") return {ArcKind::Inhibit};
    if (type == "reset") return {ArcKind::Reset};
    reporter_.unsupported(xml::offset(arc.element), fmt::format("arcs of type '{}'", type));
    return {};
  }

  void readArc(const Graph::Edge& edge, Terms& terms) {
    const Labels::Text weight = labels_.weight(edge.element);
    const Node term = labels_.structure(edge.element, "hlinscription");
    for (const ArcKind kind : kindsOf(edge)) {
      const input::PlainArc arc{kind, edge.transition, edge.place, 1, xml::offset(edge.element)};
      // TAPAAL's inhibitor arcs count tokens of every colour, whatever term they carry.
      const bool counting = xml::tag(edge.element) == "inhibitorArc" || edge.element.attribute("weight");
      if (kind == ArcKind::Reset) {
        plain_.add(arc);
      } else if (term && !(kind == ArcKind::Inhibit && counting)) {
        addTerm(arc, terms.arcs(term, edge.place, net_.places[edge.place].columns));
      } else {
        addCounted(arc, weight);
      }
    }
  }

  void addCounted(input::PlainArc arc, const Labels::Text& weight) {
    const std::vector<Tokens> written = tokens(weight.value.empty() ? Labels::Text{"1", arc.offset} : weight);
    if (arc.kind == ArcKind::Inhibit) {
      const bool listed = weight.value.find(',') != std::string::npos;
      if (listed && !colourSort_.empty() && !written.empty()) {
        return reporter_.unsupported(weight.offset, "inhibitor arcs with a weight for each token colour");
      }
      if (!written.empty()) arc.weight = written[0].count;
      if (arc.weight == 0)
        reporter_.fail(weight.offset, "tools disagree on an inhibitor of weight 0; write 1 for 'empty'");
      return plain_.add(arc);
    }
    if (net_.places[arc.place].columns != colourSort_) {
      reporter_.fail(arc.offset, "this arc of a coloured place names no colour; give it an <hlinscription>");
    }
    for (const Tokens& some : written) {
      arc.weight = some.count;
      arc.colour = some.colour;
      plain_.add(arc);
    }
  }

  void addTerm(input::PlainArc whole, std::vector<Arc> arcs) {
    if (net_.places[whole.place].columns.empty() && std::all_of(arcs.begin(), arcs.end(), isPlain)) {
      whole.weight = 0;
      for (const Arc& arc : arcs)
        whole.weight = input::addCounts(whole.weight, arc.weight.value, reporter_, whole.offset);
      if (whole.weight > 0) plain_.add(whole);
    } else if (whole.kind != ArcKind::Take && whole.kind != ArcKind::Give) {
      reporter_.unsupported(whole.offset, "coloured inhibitor and read arcs");
    } else {
      if (plain_.isLimited(whole.place)) {
        reporter_.unsupported(whole.offset, "capacities in symmetric nets");
      }
      Transition& transition = net_.transitions[whole.transition];
      std::vector<Arc>& into = whole.kind == ArcKind::Take ? transition.takes : transition.gives;
      std::move(arcs.begin(), arcs.end(), std::back_inserter(into));
    }
  }

  void readPriorities() {
    std::vector<Node> elements(graph_.transitions.size());
    std::transform(graph_.transitions.begin(), graph_.transitions.end(), elements.begin(),
                   std::mem_fn(&Graph::Vertex::element));
    const std::vector<Value> levels = labels_.priorities(elements);
    for (size_t index = 0; index < levels.size(); ++index) net_.transitions[index].priority = levels[index];
  }

  Net& net_;
  input::Reporter& reporter_;
  const Labels& labels_;
  const Graph& graph_;
  Declarations declarations_{net_, reporter_};
  Algebra algebra_{declarations_, reporter_};
  Terms initial_{net_.init, declarations_, algebra_, reporter_};
  input::PlainArcs plain_;
  input::NameIndex colours_{"token colour", "declare it in a <token> element"};
  Sort colourSort_;
};

}  // namespace

void read(Net& net, input::Reporter& reporter, const ReadOptions& options) {
  pugi::xml_document document;
  const Node root = xml::parse(document, reporter);
  if (!input::isOneOf(xml::tag(root), "pnml net module"))
    reporter.fail(xml::offset(root), "this XML file starts with <{}>, not <pnml>; {}", xml::tag(root),
                  xml::tag(root) == "property-set" ? "pass it with --properties, beside the model"
                                                   : "export the net as PNML");
  const Labels labels(root, net, reporter, options);
  const Graph graph = flatten(root, options.net, labels, reporter);
  if (!graph.name.empty()) net.name = graph.name;
  Reader(net, reporter, labels, graph).read();
}

}  // namespace pidmc::pnml
