#include "formats/pnml/tool_data.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/characters.hpp"
#include "formats/pnml/vocabulary.hpp"

namespace pidmc::pnml {
namespace {

using input::isOneOf;
using xml::Node;
using Datum = ToolData::Datum;

bool holdsValue(Node element) { return isOneOf(xml::tag(element), "text value"); }

/// `<weight>2</weight>`, `<weight value="2"/>`, `<weight><text>2</text></weight>` or `<property
/// key="weight">2`.
Datum datumOf(Node element, const std::string& tool) {
  Datum datum{std::string(xml::tag(element)), xml::text(element), element, false, tool};
  if (isOneOf(datum.name, "property attribute entry param parameter data")) {
    for (const char* key : {"name", "key"}) {
      if (element.attribute(key)) datum.name = xml::attribute(element, key);
    }
  }
  if (const Node inner = element.find_child(holdsValue)) datum.value = xml::text(inner);
  if (datum.value.empty()) datum.value = xml::attribute(element, "value");
  return datum;
}

/// All but the space-separated `understood`.
std::vector<Datum> attributesOf(Node holder, const std::string& tool, std::string_view understood) {
  std::vector<Datum> parts;
  for (const pugi::xml_attribute attribute : holder.attributes()) {
    const std::string_view name = attribute.name();
    if (isOneOf(name, understood) || name.starts_with("xml") || name.starts_with("xsi:")) continue;
    parts.push_back({std::string(name.substr(name.find(':') + 1)), xml::attribute(holder, attribute.name()),
                     holder, true, tool});
  }
  return parts;
}

/// Its attributes and elements, but for those that give its own name and value.
std::vector<Datum> partsOf(Node holder, const std::string& tool, std::string_view understood) {
  std::vector<Datum> parts = attributesOf(holder, tool, understood);
  for (const Node inner : xml::elements(holder)) {
    if (!holdsValue(inner)) parts.push_back(datumOf(inner, tool));
  }
  return parts;
}

std::vector<Datum> partsOf(const Datum& datum) {
  return datum.isAttribute ? std::vector<Datum>() : partsOf(datum.holder, datum.tool, "key name value");
}

/// An empty element such as `<inhibitor/>` is a flag that is set.
bool isBareFlag(const Datum& datum) {
  return !datum.isAttribute && datum.value.empty() &&
         isOneOf(arcTypeNamed(datum.name), "inhibitor reset read urgent immediate disabled");
}

bool isSet(const Datum& datum) { return isBareFlag(datum) || !isNeutral(datum.name, datum.value); }

/// Whatever it is called, `<size width="30" height="30"/>` is about the drawing.
Bearing bearingOfDatum(const Datum& datum) {
  const Bearing bearing = bearingOf(datum.name);
  if (bearing != Bearing::Unknown || !datum.value.empty()) return bearing;
  const std::vector<Datum> parts = partsOf(datum);
  const auto measures = [](const Datum& part) { return isOneOf(part.name, "x y w h width height"); };
  return !parts.empty() && std::all_of(parts.begin(), parts.end(), measures) ? Bearing::Harmless : bearing;
}

bool hasTellingValue(const Datum& datum) {
  if (!namesBehaviour(datum.name, datum.value, true)) return false;
  // A transition's role may well be to "read" or "reset".
  for (Node around = datum.holder; around; around = around.parent()) {
    if (hasWord(xml::tag(around), "arc arcs")) return true;
  }
  return namesBehaviour(datum.name, datum.value, false);
}

/// As `<inhibitorArcs><arc id="a"/></inhibitorArcs>` does.
bool listsObjects(const Datum& datum) {
  return !datum.isAttribute && datum.holder.find_child([](Node inner) {
    return isOneOf(xml::tag(inner), "arc place transition ref item");
  });
}

/// Sorts a datum, and all that it holds, by what is to be said about it.
class Findings {
 public:
  std::vector<Datum> behaviour;
  std::vector<Datum> doubtful;

  void judge(const Datum& datum) {
    // WoPeD's times serve its simulator, and its operators only say how it drew the net that it has saved.
    const bool woped = datum.tool.starts_with("woped");
    if (woped && isOneOf(datum.name, "time operator")) return;
    const Bearing bearing = bearingOfDatum(datum);
    if (bearing == Bearing::Harmless) return lookInto(datum);
    if (bearing == Bearing::Behaviour) return judgeBehaviour(datum);
    if (hasTellingValue(datum)) return behaviour.push_back(datum);
    const size_t found = behaviour.size(), doubted = doubtful.size();
    for (const Datum& part : partsOf(datum)) judge(part);
    if (behaviour.size() > found) return;
    // One warning stands for all that it holds.
    doubtful.resize(doubted);
    if (!woped) doubtful.push_back(datum);
  }

  /// Where tools keep anything, only what cannot be mistaken counts.
  void judgeNetWide(const Datum& datum) {
    if (hasTellingValue(datum)) return behaviour.push_back(datum);
    if (!isUnmistakable(datum.name) || !isBehaviourWithin(datum)) {
      for (const Datum& part : partsOf(datum)) judgeNetWide(part);
    } else if (isInForce(datum)) {
      // A lone value may be a setting of the editor.
      (datum.isAttribute || !datum.value.empty() ? doubtful : behaviour).push_back(datum);
    }
  }

  static bool isInForce(const Datum& datum) {
    Findings inside;
    inside.judgeBehaviour(datum);
    return !inside.behaviour.empty();
  }

  void report(input::Reporter& reporter) const {
    for (const Datum& datum : behaviour) {
      const bool byValue = bearingOf(datum.name) != Bearing::Behaviour;
      reporter.unsupported(
          xml::offset(datum.holder),
          byValue ? fmt::format("{} of value '{}'", datum.kind(), datum.value) : datum.kind());
    }
    for (const Datum& datum : doubtful) {
      reporter.warnOnce(xml::offset(datum.holder),
                        fmt::format("ignoring {}, which pidmc does not know; the results hold if they do not "
                                    "affect firing",
                                    datum.kind()));
    }
  }

 private:
  /// The element around it is part of its name: `<font weight="bold"/>`.
  static bool isBehaviourWithin(const Datum& datum) {
    const Node around = datum.isAttribute ? datum.holder : datum.holder.parent();
    return bearingOf(datum.name) == Bearing::Behaviour &&
           bearingOf(fmt::format("{} {}", xml::tag(around), datum.name)) == Bearing::Behaviour;
  }

  void judgeBehaviour(const Datum& datum) {
    bool inForce = isSet(datum) || listsObjects(datum);
    Findings inside;
    for (Datum& part : partsOf(datum)) {
      if (bearingOfDatum(part) != Bearing::Unknown) {
        inside.judge(part);
      } else {
        // In `<delay min="1"/>` the number is a delay.
        part.name = datum.name;
        inForce = inForce || isInForce(part);
      }
    }
    if (inForce) behaviour.push_back(datum);
    behaviour.insert(behaviour.end(), inside.behaviour.begin(), inside.behaviour.end());
    doubtful.insert(doubtful.end(), inside.doubtful.begin(), inside.doubtful.end());
  }

  /// What looks like behaviour inside something harmless may only describe that, so it is doubtful.
  void lookInto(const Datum& datum) {
    if (hasTellingValue(datum)) return behaviour.push_back(datum);
    if (squeezed(datum.name).starts_with("finalmarking")) return;
    for (const Datum& part : partsOf(datum)) {
      if (!isBehaviourWithin(part) || hasTellingValue(part)) {
        lookInto(part);
      } else if (isInForce(part)) {
        doubtful.push_back(part);
      }
    }
  }
};

}  // namespace

std::string Datum::kind() const {
  return fmt::format(fmt::runtime(isAttribute ? "{}'{}' attributes" : "{}<{}> elements"),
                     tool.empty() ? "" : "tool-specific ", name);
}

ToolData::ToolData(Node object, std::string_view understood)
    : object_(object), data_(attributesOf(object, "", understood)) {
  for (const Node label : object.children()) {
    if (xml::tag(label) == "toolspecific") {
      addBlock(label);
    } else if (const Node inner = xml::child(label, "toolspecific");
               inner && bearingOf(xml::tag(label)) != Bearing::Harmless) {
      addBlock(inner);
    }
    if (isOneOf(xml::tag(label), "inscription weight type arctype initialMarking marking capacity"))
      addExtras(label);
  }
}

/// What a label holds beside its value, as in `<inscription weight="2"/>`.
void ToolData::addExtras(Node label) {
  for (Datum& datum : attributesOf(label, "", "value")) {
    if (datum.name == "text") datum.name = xml::tag(label);
    data_.push_back(std::move(datum));
  }
  if (!label.find_child(holdsValue)) return;
  for (const Node inner : xml::elements(label)) {
    if (!isOneOf(xml::tag(inner), "text value graphics toolspecific structure"))
      data_.push_back(datumOf(inner, ""));
  }
}

void ToolData::addBlock(Node block) {
  const std::string tool = input::lowerCase(xml::attribute(block, "tool")) + " ";
  for (Datum& datum : partsOf(block, tool, "tool version")) data_.push_back(std::move(datum));
  if (std::string text = datumOf(block, tool).value; !text.empty())
    data_.push_back({"toolspecific", std::move(text), block, false, tool});
}

std::vector<Datum> ToolData::take(std::string_view names) {
  const auto kept = std::stable_partition(data_.begin(), data_.end(), [&](const Datum& datum) {
    return !isOneOf(squeezed(datum.name), names) || (datum.value.empty() && !partsOf(datum).empty());
  });
  std::vector<Datum> taken(kept, data_.end());
  data_.erase(kept, data_.end());
  return taken;
}

std::vector<Datum> ToolData::takeWeights() {
  std::vector<Datum> weights = take("weight arcweight multiplicity cardinality inscription");
  std::erase_if(weights, [](const Datum& datum) { return datum.value.empty(); });
  return weights;
}

std::vector<Datum> ToolData::takeArcTypes() {
  std::vector<Datum> types = take("type arctype kind arckind");
  for (Datum& type : types) type.value = isPlainType(type.value) ? "" : arcTypeNamed(type.value);
  for (Datum& flag :
       take("informational inhibitor reset read test isinformational isinhibitor isreset isread istest "
            "inhibitorarc resetarc readarc testarc")) {
    const std::string name = squeezed(flag.name), value = input::lowerCase(flag.value);
    if (isOneOf(value, "false 0 no") || (value.empty() && flag.isAttribute)) continue;
    // Any other value is no flag, and makes a type that nobody knows.
    const bool set = value.empty() || isOneOf(value, "true 1 yes");
    flag.value =
        set ? arcTypeNamed(name.substr(name.starts_with("is") ? 2 : 0)) : flag.name + "=" + flag.value;
    types.push_back(std::move(flag));
  }
  std::erase_if(types, [](const Datum& datum) { return datum.value.empty(); });
  return types;
}

std::vector<Datum> ToolData::takeFinalMarkings() { return take("finalmarking"); }

std::string ToolData::takeRank(input::Reporter& reporter) {
  std::string rank;
  for (const Datum& distribution : take("distributiontype")) {
    // Among transitions that are all immediate or all exponential, any may be the first to fire.
    rank = input::lowerCase(distribution.value);
    if (!isOneOf(rank, "immediate exponential"))
      reporter.unsupported(xml::offset(distribution.holder), "stochastic delays and their priorities");
    for (Datum& chance : take("weight distributionparameters")) {
      if (squeezed(chance.name) == "weight" && isNeutral("", chance.value))
        data_.push_back(std::move(chance));
    }
  }
  for (const Datum& priority : take("priority")) {
    if (!isNeutral(priority.name, priority.value)) rank += priority.value;
  }
  return rank;
}

void ToolData::takeDelays(input::Reporter& reporter) {
  const std::string distribution = xml::attribute(object_, "distribution");
  if (distribution.empty()) return;
  take("distribution value a b rate mean stddev shape scale k c logmean logstddev weight firingmode");
  // TAPAAL gives every transition this delay, and heeds delays only in a net that it calls stochastic.
  const bool isDefault = distribution == "constant" && isNeutral("weight", xml::attribute(object_, "value"));
  const std::string stochastic =
      xml::attribute(xml::child(object_.root().last_child(), "feature"), "isStochastic");
  if (stochastic == "false") return;
  if (!isDefault || stochastic == "true")
    return reporter.unsupported(xml::offset(object_), "delays from a 'distribution'");
  reporter.warnOnce(xml::offset(object_),
                    "ignoring each 'distribution' that is TAPAAL's default, a constant 1");
}

void ToolData::screen(input::Reporter& reporter) const {
  Findings findings;
  for (const Datum& datum : data_) findings.judge(datum);
  findings.report(reporter);
}

bool screenHarmlessLabel(Node label, input::Reporter& reporter) {
  const Datum datum = datumOf(label, "");
  if (datum.name != xml::tag(label) || bearingOfDatum(datum) != Bearing::Harmless) return false;
  Findings findings;
  findings.judge(datum);
  // Only a note is sure to be no more than that.
  if (!isOneOf(datum.name,
               "name graphics label labels description documentation comment note text placeHolder")) {
    findings.behaviour.insert(findings.behaviour.end(), findings.doubtful.begin(), findings.doubtful.end());
    findings.doubtful.clear();
  }
  findings.report(reporter);
  return true;
}

void screenNetWideBlock(Node block, input::Reporter& reporter) {
  Findings findings;
  for (const Datum& datum : partsOf(block, "any", "tool version")) {
    if (datum.isAttribute ||
        !isOneOf(xml::tag(datum.holder),
                 "capacity priority priorities guard delay interval inhibitor reset arctype")) {
      findings.judgeNetWide(datum);
    } else if (Findings::isInForce(datum)) {
      findings.behaviour.push_back(datum);
    }
  }
  findings.report(reporter);
}

}  // namespace pidmc::pnml
