#include "formats/input/workflow.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/names.hpp"
#include "formats/input/plain_arcs.hpp"

namespace pidmc::input {
namespace {

/// The places that have none of the first kind of arc, but some of the second.
std::vector<uint32_t> placesWithout(const Net& net, std::vector<Arc> Transition::*lacking,
                                    std::vector<Arc> Transition::*having) {
  std::vector<bool> fits(net.places.size());
  for (const auto kind : {having, lacking}) {
    for (const Transition& transition : net.transitions) {
      for (const Arc& arc : transition.*kind) fits[arc.place] = kind == having;
    }
  }
  std::vector<uint32_t> places;
  for (uint32_t place = 0; place < fits.size(); ++place) {
    if (fits[place]) places.push_back(place);
  }
  return places;
}

std::vector<uint32_t> sourcesOf(const Net& net) {
  return placesWithout(net, &Transition::gives, &Transition::takes);
}

[[noreturn]] void refuseEnds(const Net& net, const std::vector<uint32_t>& found, std::string_view end,
                             std::string_view flag) {
  std::vector<std::string> names(found.size());
  std::transform(found.begin(), found.end(), names.begin(),
                 [&](uint32_t place) { return net.places[place].name; });
  throw InputError(
      net.sources[0], found.empty() ? 0 : net.places[found.back()].at.offset,
      fmt::format("soundness needs the {} marking, and the net has no single {} of plain tokens{}; give it "
                  "with --{} 'PLACE=1'",
                  flag, end, found.empty() ? "" : " (it has " + listed(names) + ")", flag));
}

bool isOnePlainPlace(const Net& net, const std::vector<uint32_t>& places) {
  return places.size() == 1 && net.places[places[0]].columns.empty();
}

}  // namespace

std::optional<uint32_t> sourceOf(const Net& net) {
  const std::vector<uint32_t> sources = sourcesOf(net);
  return isOnePlainPlace(net, sources) ? std::optional(sources[0]) : std::nullopt;
}

void inferMarkings(Net& net, bool required) {
  std::vector<Arc>& initial = net.init.gives;
  std::erase_if(initial, [](const Arc& arc) { return arc.weight.isConstant(0); });
  const std::optional<uint32_t> source = sourceOf(net);
  if (required && initial.empty()) {
    if (!source) refuseEnds(net, sourcesOf(net), "source", "initial");
    mark(net, *source, 1, net.places[*source].at);
  }
  if (!net.finalMarkings.empty()) return;
  const bool startsInSource = initial.size() == 1 && initial[0].place == source && initial[0].binds();
  const std::vector<uint32_t> sinks = placesWithout(net, &Transition::takes, &Transition::gives);
  if (required && !isOnePlainPlace(net, sinks)) refuseEnds(net, sinks, "sink", "final");
  if (!isOnePlainPlace(net, sinks) || (!required && !startsInSource)) return;
  // As many cases should end as have started.
  net.finalMarkings.emplace_back(net.places.size())[sinks[0]] = startsInSource ? initial[0].weight.value : 1;
}

}  // namespace pidmc::input
