#include "formats/input/workflow.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "formats/input/names.hpp"
#include "formats/input/plain_arcs.hpp"
#include "formats/write_net.hpp"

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

/// A place that a transition needs and that no run from a token in `source` can mark, as a forgotten
/// resource.
std::optional<uint32_t> placeNeverMarked(const Net& net, uint32_t source) {
  std::vector<std::vector<uint32_t>> users(net.places.size());
  std::vector<size_t> missing(net.transitions.size());
  std::vector<bool> marked(net.places.size());
  std::vector<uint32_t> fresh{source};
  const auto fire = [&](uint32_t transition) {
    for (const Arc& arc : net.transitions[transition].gives) fresh.push_back(arc.place);
  };
  for (uint32_t transition = 0; transition < missing.size(); ++transition) {
    for (const auto kind : {&Transition::takes, &Transition::reads}) {
      for (const Arc& arc : net.transitions[transition].*kind) users[arc.place].push_back(transition);
      missing[transition] += (net.transitions[transition].*kind).size();
    }
    if (missing[transition] == 0) fire(transition);
  }
  while (!fresh.empty()) {
    const uint32_t place = fresh.back();
    fresh.pop_back();
    if (marked[place]) continue;
    marked[place] = true;
    for (const uint32_t transition : users[place]) {
      if (--missing[transition] == 0) fire(transition);
    }
  }
  for (uint32_t place = 0; place < marked.size(); ++place) {
    if (!marked[place] && !users[place].empty()) return place;
  }
  return std::nullopt;
}

/// As `--initial` takes it, but for colours and loops.
std::string initialMarkingText(const Net& net) {
  const std::vector<Arc>& arcs = net.init.gives;
  const std::string text = firstFew(arcs.size(), [&](size_t i) {
    return fmt::format("{}{}={}", tnetName(net.places[arcs[i].place].name),
                       arcs[i].arguments.empty() ? "" : "(...)",
                       arcs[i].binds() ? std::to_string(arcs[i].weight.value) : "...");
  });
  return arcs.empty() ? "no token" : "'" + text + "'";
}

void markSource(Net& net) {
  const std::optional<uint32_t> source = sourceOf(net);
  if (!source) refuseEnds(net, sourcesOf(net), "source", "initial");
  mark(net, *source, 1, net.places[*source].at);
  const std::optional<uint32_t> starved = placeNeverMarked(net, *source);
  if (!starved) return;
  const Place& place = net.places[*starved];
  Reporter(net.sources[0], net)
      .warn(
          place.at.offset,
          fmt::format("the net has no token, so soundness starts from {}, which never marks '{}'; if more is "
                      "marked at the start and the end, say so with --initial and --final",
                      initialMarkingText(net), place.name));
}

}  // namespace

std::optional<uint32_t> sourceOf(const Net& net) {
  const std::vector<uint32_t> sources = sourcesOf(net);
  return isOnePlainPlace(net, sources) ? std::optional(sources[0]) : std::nullopt;
}

void inferMarkings(Net& net, bool required, bool initialIsGiven) {
  std::vector<Arc>& initial = net.init.gives;
  std::erase_if(initial, [](const Arc& arc) { return arc.weight.isConstant(0); });
  const std::optional<uint32_t> source = sourceOf(net);
  if (required && initial.empty() && !initialIsGiven) markSource(net);
  if (!net.finalMarkings.empty()) return;
  const bool startsInSource = initial.size() == 1 && initial[0].place == source && initial[0].binds();
  const std::vector<uint32_t> sinks = placesWithout(net, &Transition::takes, &Transition::gives);
  if (required && !isOnePlainPlace(net, sinks)) refuseEnds(net, sinks, "sink", "final");
  if (!isOnePlainPlace(net, sinks) || (!required && !startsInSource)) return;
  // As many cases should end as have started.
  const Value cases = startsInSource ? initial[0].weight.value : 1;
  net.finalMarkings.emplace_back(net.places.size())[sinks[0]] = cases;
  if (!required || (startsInSource && cases == 1)) return;
  const Place& sink = net.places[sinks[0]];
  Reporter(net.sources[0], net)
      .warn(
          sink.at.offset,
          fmt::format("the net starts with {}, not with one token in a source, so the final marking '{}={}' "
                      "with all other places empty is a guess; give the right one with --final",
                      initialMarkingText(net), tnetName(sink.name), cases));
}

}  // namespace pidmc::input
