#include "formats/pnml/final_markings.hpp"

#include <algorithm>

#include "formats/input/characters.hpp"
#include "formats/input/limits.hpp"
#include "formats/input/names.hpp"
#include "formats/pnml/tool_data.hpp"

namespace pidmc::pnml {

std::vector<PlaceCounts> readFinalMarkings(const Graph& graph, input::Reporter& reporter) {
  using Entry = std::pair<std::optional<uint32_t>, Labels::Text>;
  std::vector<PlaceCounts> markings;
  const auto add = [&](const std::vector<Entry>& entries) {
    PlaceCounts marking(graph.places.size());
    for (const auto& [place, label] : entries) {
      const std::optional<Value> count = parseCount(label.value);
      if (!place || !count) {
        return reporter.warn(label.offset,
                             "ignoring a final marking: it needs places of the net, and whole numbers");
      }
      marking[*place] = *count;
    }
    if (std::any_of(marking.begin(), marking.end(), [](Value count) { return count != 0; }))
      markings.push_back(std::move(marking));
  };

  input::NameIndex places("place");
  for (size_t place = 0; !graph.finalMarkings.empty() && place < graph.places.size(); ++place)
    places.add(graph.places[place].id, place);
  for (const Node marking : graph.finalMarkings) {
    if (markings.size() * graph.places.size() > input::kMaxExpansion)
      reporter.fail(xml::offset(marking), "there are too many final markings; keep fewer");
    std::vector<Entry> entries;
    for (const Node entry : xml::elements(marking, "place"))
      entries.push_back({places.find(xml::attribute(entry, "idref")), {textOf(entry), xml::offset(entry)}});
    add(entries);
  }
  if (!markings.empty()) return markings;
  std::vector<Entry> entries;
  for (uint32_t place = 0; place < graph.places.size(); ++place) {
    const Node label = graph.places[place].element.find_child(
        [](Node child) { return input::isOneOf(xml::tag(child), "finalMarking finalmarking"); });
    Labels::Text count{textOf(label), xml::offset(label)};
    for (const ToolData::Datum& datum : ToolData(graph.places[place].element, "").takeFinalMarkings()) {
      if (count.value.empty()) count = {datum.value, xml::offset(datum.holder)};
    }
    if (!count.value.empty()) entries.emplace_back(place, count);
  }
  add(entries);
  return markings;
}

}  // namespace pidmc::pnml
