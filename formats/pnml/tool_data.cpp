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

/// Its attributes and elements, but for those that give its own name and value.
std::vector<Datum> partsOf(Node holder, const std::string& tool, std::string_view understood) {
  std::vector<Datum> parts;
  for (const pugi::xml_attribute attribute : holder.attributes()) {
    const std::string_view name = attribute.name();
    if (isOneOf(name, understood) || name.starts_with("xml") || name.starts_with("xsi:")) continue;
    parts.push_back({std::string(name.substr(name.find(':') + 1)), xml::attribute(holder, attribute.name()),
                     holder, true, tool});
  }
  for (const Node inner : tool.empty() ? std::vector<Node>() : xml::elements(holder)) {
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

/// The datum itself, or the first thing inside it, that looks like behaviour.
std::optional<Datum> behaviourIn(const Datum& datum) {
  // WoPeD's times serve its simulator, and its operators only say how it drew the net that it has saved.
  if (datum.tool.starts_with("woped") && isOneOf(datum.name, "time operator")) return std::nullopt;
  const Bearing bearing = bearingOf(datum.name);
  if (bearing == Bearing::Harmless) return std::nullopt;
  if (bearing == Bearing::Behaviour && (isBareFlag(datum) || !isNeutral(datum.name, datum.value)))
    return datum;
  for (Datum& part : partsOf(datum)) {
    // In `<delay min="1"/>` the number is a delay.
    const bool inherits = bearing == Bearing::Behaviour && bearingOf(part.name) == Bearing::Unknown;
    if (inherits) part.name = datum.name;
    if (const auto found = behaviourIn(part)) return inherits ? datum : found;
  }
  return std::nullopt;
}

}  // namespace

std::string Datum::kind() const {
  return fmt::format(fmt::runtime(isAttribute ? "{}'{}' attributes" : "{}<{}> elements"),
                     tool.empty() ? "" : "tool-specific ", name);
}

ToolData::ToolData(Node object, std::string_view understood)
    : object_(object), data_(partsOf(object, "", understood)) {
  for (const Node label : object.children()) {
    if (xml::tag(label) == "toolspecific") {
      addBlock(label);
    } else if (const Node inner = xml::child(label, "toolspecific");
               inner && bearingOf(xml::tag(label)) != Bearing::Harmless) {
      addBlock(inner);
    }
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
  for (Datum& type : types) type.value = arcTypeNamed(type.value);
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
  for (const Datum& datum : data_) {
    if (const auto behaviour = behaviourIn(datum)) {
      reporter.unsupported(xml::offset(behaviour->holder), behaviour->kind());
    } else if (bearingOf(datum.name) == Bearing::Unknown && !datum.tool.starts_with("woped")) {
      reporter.warnOnce(xml::offset(datum.holder),
                        fmt::format("ignoring {}, which pidmc does not know; the results hold if they do not "
                                    "affect firing",
                                    datum.kind()));
    }
  }
}

void screenNetWideBlock(Node block, input::Reporter& reporter) {
  for (const Node inner : xml::elements(block)) {
    const Datum datum = datumOf(inner, "any");
    if (isOneOf(xml::tag(inner),
                "capacity priority priorities guard delay interval inhibitor reset arctype") &&
        behaviourIn(datum)) {
      reporter.unsupported(xml::offset(inner), datum.kind());
    }
  }
}

}  // namespace pidmc::pnml
