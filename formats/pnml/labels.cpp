#include "formats/pnml/labels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/characters.hpp"
#include "formats/pnml/tool_data.hpp"
#include "formats/pnml/vocabulary.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;

// The attributes that are read as labels, or are part of the graph.
constexpr std::string_view kPlaceAttributes = "id name initialMarking marking type capacity invariant";
constexpr std::string_view kTransitionAttributes =
    "id name condition guard type priority timed infiniteServer urgent";
constexpr std::string_view kArcAttributes =
    "id source target transition inscription weight type arctype tagged";

std::string withoutSpaces(std::string text) {
  std::erase(text, ' ');
  return text;
}

/// TINA's `<delay>`: a MathML interval, which says nothing if it runs from 0, included, to infinity.
bool isTrivialDelay(Node delay) {
  const Node interval = xml::child(delay, "interval");
  const std::vector<Node> ends = xml::elements(interval);
  return ends.size() == 2 && xml::text(ends[0]) == "0" && xml::text(ends[1]) == "infty" &&
         !xml::attribute(interval, "closure").starts_with("open");
}

Node textHolder(Node label) {
  if (const Node text = xml::child(label, "text")) return text;
  const Node value = xml::child(label, "value");
  return value ? value : label;
}

bool holdsNodes(Node element) {
  return element.find_node([](Node inner) { return isOneOf(xml::tag(inner), "place transition arc"); });
}

/// All that a label says, for comparing it with another.
std::string substanceOf(Node label) {
  std::string substance = xml::text(label) + xml::attribute(label, "value");
  for (const Node inner : xml::elements(label)) {
    if (xml::tag(inner) != "graphics") substance += substanceOf(inner);
  }
  return substance;
}

}  // namespace

std::string textOf(Node label) { return xml::text(textHolder(label)); }

std::optional<Value> parseCount(std::string_view text) {
  text = input::trimmed(text);
  if (text.ends_with(".0")) text.remove_suffix(2);
  const auto value = input::parseInteger(text);
  return value && *value >= 0 ? value : std::nullopt;
}

Labels::Labels(Node root, Net& net, input::Reporter& reporter, const ReadOptions& options)
    : net_(net), reporter_(reporter) {
  for (const Node element : xml::elements(root, "constant"))
    constants_[xml::attribute(element, "name")] = xml::attribute(element, "value");
  for (const auto& [name, value] : options.defines) {
    if (!constants_.contains(name)) continue;
    if (!parseCount(value))
      throw InputError(fmt::format("-D {}={}: write a whole number from 0 up", name, value));
    constants_[name] = value;
  }
}

std::string displayName(Node node) {
  const Node name = xml::child(node, "name");
  return name ? textOf(name) : xml::attribute(node, "name");
}

Node Labels::find(Node object, std::string_view name) const {
  const Node label = xml::child(object, name);
  for (Node later = label.next_sibling(); later; later = later.next_sibling()) {
    if (xml::tag(later) == name) reporter_.fail(xml::offset(later), "a second <{}>; keep only one", name);
  }
  return label;
}

std::string Labels::content(Node label) const {
  const Node holder = textHolder(label);
  for (const Node inner : xml::elements(holder)) {
    if (isOneOf(xml::tag(inner), "graphics toolspecific")) continue;
    reporter_.fail(xml::offset(inner),
                   "<{}> in <{}> is not supported; save the net as a standard P/T or symmetric net",
                   xml::tag(inner), xml::tag(label));
  }
  const std::string written = xml::text(holder);
  return written.empty() ? xml::attribute(label, "value") : written;
}

Labels::Text Labels::text(Node object, const char* name) const {
  if (const Node label = find(object, name)) return {content(label), xml::offset(textHolder(label))};
  return {xml::attribute(object, name), xml::offset(object)};
}

Value Labels::count(const Text& text) const {
  if (const auto value = parseCount(text.value)) return *value;
  const auto constant = constants_.find(text.value);
  if (const auto value = constant != constants_.end() ? parseCount(constant->second) : std::nullopt) {
    const auto isThis = [&](const Constant& known) { return known.name == text.value; };
    if (std::none_of(net_.constants.begin(), net_.constants.end(), isThis))
      net_.constants.push_back({text.value, Domain{}, *value});
    return *value;
  }
  reporter_.fail(text.offset,
                 "'{}' is not a count; write a whole number from 0 to 2^63 - 1 (parameters and "
                 "marking-dependent weights are not supported)",
                 text.value);
}

Node Labels::structure(Node object, std::string_view name) const {
  const Node label = find(object, name);
  const std::vector<Node> inside = xml::elements(find(label, "structure"));
  if (inside.size() == 1) return inside[0];
  if (inside.empty() && content(label).empty()) return {};
  reporter_.fail(xml::offset(label),
                 "<{}> needs a <structure> with one element, as its text is only a comment; let the editor "
                 "parse the labels and save the net again",
                 name);
}

void Labels::refuse(Node element) const {
  const std::string_view tag = xml::tag(element);
  const bool timing = isOneOf(tag, "delay interval colorinterval colorinvariant");
  reporter_.unsupported(xml::offset(element), timing ? "time intervals" : fmt::format("<{}> elements", tag));
}

void Labels::screen(Node object, std::string_view understood) const {
  for (const Node label : xml::elements(object)) {
    const std::string_view tag = xml::tag(label);
    if (isOneOf(tag, "name graphics toolspecific") || isOneOf(tag, understood)) continue;
    if (isOneOf(tag, "send receive synchronize")) {
      reporter_.warnOnce(xml::offset(label),
                         "ignoring the module's ports, as if its partner were always willing");
      continue;
    }
    const bool idle =
        bearingOf(tag) == Bearing::Behaviour && !textOf(label).empty() && isNeutral(tag, textOf(label));
    if (!idle && !screenHarmlessLabel(label, reporter_)) refuse(label);
  }
}

void Labels::screenOther(Node element) const {
  const std::string_view tag = xml::tag(element);
  constexpr std::string_view kHarmless =
      "variables token tokenclass stategroup definition rateparameter query queries k-bound feature constant "
      "ports";
  if (tag == "toolspecific") {
    screenNetWideBlock(element, reporter_);
  } else if (!isOneOf(tag, kHarmless) && (holdsNodes(element) || !screenHarmlessLabel(element, reporter_))) {
    refuse(element);
  }
}

void Labels::screenPlace(Node place) const {
  screen(place, "initialMarking marking hlinitialMarking finalMarking finalmarking type capacity invariant");
  ToolData(place, kPlaceAttributes).screen(reporter_);
  const Text invariant = text(place, "invariant");
  if (!invariant.value.empty() && withoutSpaces(invariant.value) != "<inf") {
    reporter_.unsupported(invariant.offset, "age invariants");
  }
}

void Labels::screenTransition(Node transition) const {
  screen(
      transition,
      "condition priority timed delay type guard rate orientation infiniteServer readVariable writeVariable");
  ToolData data(transition, kTransitionAttributes);
  data.takeDelays(reporter_);
  data.takeRank(reporter_);
  data.screen(reporter_);
  if (const Node delay = find(transition, "delay"); delay && !isTrivialDelay(delay)) refuse(delay);
  if (const Text guard = text(transition, "guard"); !guard.value.empty() && guard.value != "true") {
    reporter_.unsupported(guard.offset, "data guards");
  }
  if (const Text type = text(transition, "type"); !type.value.empty() && type.value != "AND") {
    reporter_.unsupported(type.offset, fmt::format("transitions of type '{}'", type.value));
  }
}

void Labels::screenArc(Node arc) const {
  screen(arc, "inscription hlinscription weight type arctype arcpath tagged");
  ToolData data(arc, kArcAttributes);
  data.takeWeights();
  data.takeArcTypes();
  data.screen(reporter_);
  if (const Text tagged = text(arc, "tagged"); tagged.value == "true") {
    reporter_.unsupported(tagged.offset, "tagged arcs");
  }
}

Labels::Text Labels::initialMarking(Node place) const {
  Text standard = text(place, "initialMarking");
  Text early = standard.value.empty() ? text(place, "marking") : Text();
  if (early.value.empty() || early.value == "0") return standard;
  reporter_.noteIgnoredBefore(kSecondReading, early.offset, "<marking> labels");
  return early;
}

std::vector<Value> Labels::priorities(const std::vector<Node>& transitions) const {
  const auto firstThatDiffers = [&](const auto& describe) {
    const std::string first = transitions.empty() ? "" : describe(transitions[0]);
    return std::find_if(transitions.begin(), transitions.end(),
                        [&](Node other) { return describe(other) != first; });
  };
  // Tools disagree on whether the higher or the lower number goes first.
  const auto ranked = firstThatDiffers(
      [&](Node transition) { return ToolData(transition, kTransitionAttributes).takeRank(reporter_); });
  if (ranked != transitions.end())
    reporter_.unsupported(xml::offset(*ranked), "tool-specific priorities and stochastic delays that differ");

  std::vector<Value> levels(transitions.size());
  const auto written = [&](Node transition) {
    return fmt::format("{}|{}|{}|{}", substanceOf(find(transition, "priority")),
                       xml::attribute(transition, "priority"), text(transition, "timed").value,
                       transition.attribute("angle").empty());
  };
  if (firstThatDiffers(written) == transitions.end()) return levels;
  std::transform(transitions.begin(), transitions.end(), levels.begin(),
                 [&](Node transition) { return priority(transition); });
  if (std::adjacent_find(levels.begin(), levels.end(), std::not_equal_to()) == levels.end())
    levels.assign(levels.size(), 0);
  return levels;
}

Value Labels::priority(Node transition) const {
  // TAPAAL, known by its angles, still writes the attributes of its ancestor PIPE and heeds none of them.
  if (transition.attribute("angle")) return 0;
  const std::string timed = text(transition, "timed").value;
  if (timed == "true") return 0;
  const Text written = text(transition, "priority");
  const Value level = written.value.empty() ? 0 : count(written);
  // An immediate transition goes before every timed one.
  return timed == "false" ? std::max<Value>(level, 1) : level;
}

Labels::Text Labels::weight(Node arc) const {
  Text inscription = text(arc, "inscription");
  const std::string interval = withoutSpaces(inscription.value);
  if (interval.starts_with('[') || interval.starts_with('(')) {
    // After a colon comes the number that pairs the two halves of a transport arc.
    if (interval.substr(0, interval.find(':')) != "[0,inf)") {
      reporter_.unsupported(inscription.offset, "time intervals");
    }
    inscription.value.clear();
  }
  Text weight = agreed(inscription, text(arc, "weight"));
  for (const ToolData::Datum& datum : ToolData(arc, kArcAttributes).takeWeights()) {
    const Text own{datum.value, xml::offset(datum.holder)};
    const std::optional<Value> value = parseCount(own.value);
    if (value && value == parseCount(weight.value.empty() ? "1" : weight.value)) continue;
    // It could be a probability or an expression, or stand for a coloured inscription.
    if (!value || xml::child(arc, "hlinscription")) {
      reporter_.unsupported(own.offset, datum.kind());
    } else {
      reporter_.noteIgnoredBefore(kSecondReading, own.offset, datum.kind());
      weight = agreed(weight, own);
    }
  }
  return weight;
}

/// Where an arc has its weight in two places, a 1 in one of them is only the default.
Labels::Text Labels::agreed(const Text& first, const Text& second) const {
  const bool both = !second.value.empty() && !first.value.empty();
  if (second.value.empty() || (both && count(second) == 1)) return first;
  if (both && count(first) != 1 && count(first) != count(second)) {
    reporter_.fail(second.offset, "the weight and the inscription of this arc differ; make them agree");
  }
  return second;
}

std::string Labels::arcType(Node arc) const {
  std::string found = xml::tag(arc) == "inhibitorArc" ? "inhibitor" : "";
  const auto note = [&](const std::string& type) {
    if (!type.empty() && !found.empty() && found != type)
      reporter_.fail(xml::offset(arc), "this arc has two types; keep one");
    if (!type.empty()) found = type;
  };
  for (const std::string& written :
       {text(arc, "type").value, text(arc, "arctype").value, xml::attribute(arc, "type")}) {
    if (written.empty()) continue;
    const std::string spelling = input::lowerCase(written), type = arcTypeNamed(written);
    constexpr std::string_view kFirstSpellings =
        "normal regular timed transport tapninhibitor inhibitory inhibition inhibitor read test reset biflow";
    if (!isOneOf(spelling, kFirstSpellings) && type != spelling)
      reporter_.noteIgnoredBefore(kSecondReading, xml::offset(arc),
                                  fmt::format("arcs of type '{}'", spelling));
    note(type);
  }
  for (const ToolData::Datum& datum : ToolData(arc, kArcAttributes).takeArcTypes()) {
    if (datum.value == found) continue;
    if (!isOneOf(datum.value, "read inhibitor reset biflow")) {
      reporter_.unsupported(xml::offset(datum.holder),
                            fmt::format("{} of value '{}'", datum.kind(), datum.value));
    } else {
      reporter_.noteIgnoredBefore(kSecondReading, xml::offset(datum.holder), datum.kind());
      note(datum.value);
    }
  }
  return found;
}

}  // namespace pidmc::pnml
