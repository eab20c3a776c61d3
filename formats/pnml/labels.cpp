#include "formats/pnml/labels.hpp"

#include <fmt/core.h>

#include "formats/input/characters.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;

constexpr std::string_view kDecorations =
    "name graphics label labels description documentation comment note text placeHolder";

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

}  // namespace

std::string displayName(Node node) {
  const Node name = xml::child(node, "name");
  return name ? xml::text(textHolder(name)) : xml::attribute(node, "name");
}

Node Labels::find(Node object, std::string_view name) const {
  const Node label = xml::child(object, name);
  for (Node later = label.next_sibling(); later; later = later.next_sibling()) {
    if (xml::tag(later) == name)
      reporter_.fail(xml::offset(later), fmt::format("a second <{}>; keep only one", name));
  }
  return label;
}

std::string Labels::content(Node label) const {
  const Node holder = textHolder(label);
  for (const Node inner : xml::elements(holder)) {
    if (isOneOf(xml::tag(inner), "graphics toolspecific")) continue;
    reporter_.fail(
        xml::offset(inner),
        fmt::format("<{}> in <{}> is not supported; save the net as a standard P/T or symmetric net",
                    xml::tag(inner), xml::tag(label)));
  }
  const std::string written = xml::text(holder);
  return written.empty() ? xml::attribute(label, "value") : written;
}

Labels::Text Labels::text(Node object, const char* name) const {
  if (const Node label = find(object, name)) return {content(label), xml::offset(textHolder(label))};
  return {xml::attribute(object, name), xml::offset(object)};
}

Value Labels::count(const Text& text) const {
  std::string_view digits = input::trimmed(text.value);
  if (digits.ends_with(".0")) digits.remove_suffix(2);
  const auto value = input::parseInteger(digits);
  if (value && *value >= 0) return *value;
  reporter_.fail(text.offset,
                 fmt::format("'{}' is not a count; write a whole number from 0 to 2^63 - 1 (parameters "
                             "and marking-dependent weights are not supported)",
                             text.value));
}

Node Labels::structure(Node object, std::string_view name) const {
  const Node label = find(object, name);
  const std::vector<Node> inside = xml::elements(find(label, "structure"));
  if (inside.size() == 1) return inside[0];
  if (inside.empty() && content(label).empty()) return {};
  reporter_.fail(
      xml::offset(label),
      fmt::format("<{}> needs a <structure> with one element, as its text is only a comment; let the "
                  "editor parse the labels and save the net again",
                  name));
}

void Labels::refuse(Node element) const {
  const std::string_view tag = xml::tag(element);
  const bool timing = isOneOf(tag, "delay interval colorinterval colorinvariant");
  reporter_.unsupported(xml::offset(element), timing ? "time intervals" : fmt::format("<{}> elements", tag));
}

/// Tools may keep anything here, so only what is known to matter is refused.
void Labels::screenTool(Node tool) const {
  for (const Node inner : xml::elements(tool)) {
    if (isOneOf(xml::tag(inner),
                "capacity priority priorities guard delay interval inhibitor reset arctype")) {
      reporter_.unsupported(xml::offset(inner), fmt::format("tool-specific <{}> elements", xml::tag(inner)));
    } else if (xml::attribute(inner, "key") == "distributionType") {
      reporter_.unsupported(xml::offset(inner), "stochastic delays and their priorities");
    }
  }
}

void Labels::screen(Node object, std::string_view understood) const {
  for (const Node label : xml::elements(object)) {
    const std::string_view tag = xml::tag(label);
    if (tag == "toolspecific") {
      screenTool(label);
    } else if (!isOneOf(tag, understood) && !isOneOf(tag, kDecorations)) {
      refuse(label);
    }
  }
}

void Labels::screenOther(Node element) const {
  const std::string_view tag = xml::tag(element);
  constexpr std::string_view kHarmless =
      "finalmarkings variables token tokenclass stategroup definition rateparameter query queries k-bound "
      "feature constant";
  if (tag == "toolspecific") {
    screenTool(element);
  } else if (!isOneOf(tag, kDecorations) && !isOneOf(tag, kHarmless)) {
    refuse(element);
  }
}

void Labels::screenPlace(Node place) const {
  screen(place, "initialMarking hlinitialMarking type capacity invariant");
  const Text invariant = text(place, "invariant");
  if (!invariant.value.empty() && withoutSpaces(invariant.value) != "<inf") {
    reporter_.unsupported(invariant.offset, "age invariants");
  }
}

void Labels::screenTransition(Node transition) const {
  screen(
      transition,
      "condition priority timed delay type guard rate orientation infiniteServer readVariable writeVariable");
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
  if (const Text tagged = text(arc, "tagged"); tagged.value == "true") {
    reporter_.unsupported(tagged.offset, "tagged arcs");
  }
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
  Text separate = text(arc, "weight");
  const bool both = !separate.value.empty() && !inscription.value.empty();
  if (separate.value.empty() || (both && count(separate) == 1)) return inscription;
  if (both && count(inscription) != 1 && count(inscription) != count(separate)) {
    reporter_.fail(separate.offset, "the weight and the inscription of this arc differ; make them agree");
  }
  return separate;
}

std::string Labels::arcType(Node arc) const {
  std::string found = xml::tag(arc) == "inhibitorArc" ? "inhibitor" : "";
  for (const std::string& written :
       {text(arc, "type").value, text(arc, "arctype").value, xml::attribute(arc, "type")}) {
    std::string type = input::lowerCase(written);
    if (type.empty() || isOneOf(type, "normal regular timed transport")) continue;
    if (isOneOf(type, "tapninhibitor inhibitory inhibition")) type = "inhibitor";
    if (!found.empty() && found != type) reporter_.fail(xml::offset(arc), "this arc has two types; keep one");
    found = type;
  }
  return found;
}

}  // namespace pidmc::pnml
