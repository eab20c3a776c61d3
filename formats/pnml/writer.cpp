#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "formats/input/characters.hpp"
#include "formats/input/names.hpp"
#include "formats/write_net.hpp"
#include "model/arcs.hpp"

namespace pidmc {
namespace {

/// Tokens by place.
using Weights = std::map<uint32_t, Value>;

struct Flow {
  const Transition* transition;
  Weights in;
  Weights out;
};

[[noreturn]] void refuse(const Net& net, Position at, std::string_view feature) {
  const std::string message =
      fmt::format("P/T PNML cannot express {}; convert the net to .tnet instead", feature);
  if (at.source < net.sources.size()) throw InputError(net.sources[at.source], at.offset, message);
  throw InputError(message);
}

void addWeights(const Transition& transition, const std::vector<Arc>& arcs, Weights& into) {
  std::vector<Value> variables(transition.variables.size());
  NoState world;
  for (const Arc& arc : arcs) {
    forEachInstance(transition, arc, variables.data(), world, [&](Value weight) {
      if (weight > 0) into[arc.place] = arithmetic::add(into[arc.place], weight, arc.at);
      return true;
    });
  }
}

void requireExpressible(const Net& net, const Transition& transition) {
  if (!transition.threads.empty()) refuse(net, transition.at, "threads");
  for (const Variable& variable : transition.variables) {
    if (!variable.loop) refuse(net, variable.at, "variables");
  }
  if (!transition.absents.empty())
    refuse(net, transition.absents[0].at, "inhibitor arcs ('absent') or capacities");
  if (!transition.resets.empty()) refuse(net, transition.at, "reset arcs");
  if (!transition.yieldsTo.empty() || transition.priority != net.transitions[0].priority) {
    refuse(net, transition.at, "priorities");
  }
}

/// A transition whose guard is false never fires, and is left out.
std::vector<Flow> flowsOf(const Net& net) {
  std::vector<Flow> flows;
  for (const Transition& transition : net.transitions) {
    requireExpressible(net, transition);
    const auto holds = [](const Expr& guard) {
      NoState world;
      Value noVariable = 0;
      return evaluate(guard, &noVariable, world) != 0;
    };
    if (!std::all_of(transition.guards.begin(), transition.guards.end(), holds)) continue;
    Flow& flow = flows.emplace_back(Flow{&transition});
    addWeights(transition, transition.reads, flow.in);
    flow.out = flow.in;
    addWeights(transition, transition.takes, flow.in);
    addWeights(transition, transition.gives, flow.out);
  }
  return flows;
}

std::string nameLabel(std::string_view name) {
  std::string text;
  for (const char c : name) {
    if (c == '<' || c == '>' || c == '&') {
      text += c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;";
    } else {
      text += input::isAscii(c) && c < ' ' ? ' ' : c;
    }
  }
  return "<name><text>" + text + "</text></name>";
}

bool isXmlId(std::string_view id) {
  const auto starts = [](char c) { return input::isAsciiLetter(c) || c == '_'; };
  return !id.empty() && starts(id[0]) && std::all_of(id.begin(), id.end(), [&](char c) {
    return starts(c) || input::isDigit(c) || c == '-' || c == '.';
  });
}

/// Property files refer to ids, so a node keeps its own, or its name, wherever XML allows.
class Ids {
 public:
  template <class Object>
  std::string of(const Object& object, std::string_view kind) {
    const std::string& own = object.id.empty() ? object.name : object.id;
    return isXmlId(own) && !used_.taken(own) ? used_.claim(own) : numbered(kind);
  }

  std::string numbered(std::string_view kind) { return used_.claim(fmt::format("{}-{}", kind, ++count_)); }

 private:
  input::UniqueNames used_;
  size_t count_ = 0;
};

void writeArc(std::ostream& out, const std::string& id, const std::string& source, const std::string& target,
              Value weight) {
  out << fmt::format(R"(      <arc id="{}" source="{}" target="{}")", id, source, target);
  out << (weight == 1 ? "/>\n" : fmt::format("><inscription><text>{}</text></inscription></arc>\n", weight));
}

/// As the tools of process mining write them.
void writeFinalMarkings(const Net& net, const std::vector<std::string>& places, std::ostream& out) {
  if (net.finalMarkings.empty()) return;
  out << "    <finalmarkings>\n";
  for (const PlaceCounts& marking : net.finalMarkings) {
    out << "      <marking>";
    for (size_t place = 0; place < marking.size(); ++place) {
      if (marking[place] != 0)
        out << fmt::format(R"(<place idref="{}"><text>{}</text></place>)", places[place], marking[place]);
    }
    out << "</marking>\n";
  }
  out << "    </finalmarkings>\n";
}

void writePage(const Net& net, const Weights& marking, const std::vector<Flow>& flows, Ids& ids,
               std::ostream& out) {
  out << "    <page id=\"" << ids.numbered("page") << "\">\n";
  std::vector<std::string> places;
  for (const Place& place : net.places) {
    const auto tokens = marking.find(static_cast<uint32_t>(places.size()));
    places.push_back(ids.of(place, "place"));
    out << "      <place id=\"" << places.back() << "\">" << nameLabel(place.name);
    if (tokens != marking.end())
      out << "<initialMarking><text>" << tokens->second << "</text></initialMarking>";
    out << "</place>\n";
  }
  for (const Flow& flow : flows) {
    const std::string id = ids.of(*flow.transition, "transition");
    out << "      <transition id=\"" << id << "\">" << nameLabel(flow.transition->name) << "</transition>\n";
    for (const auto& [place, weight] : flow.in) writeArc(out, ids.numbered("arc"), places[place], id, weight);
    for (const auto& [place, weight] : flow.out)
      writeArc(out, ids.numbered("arc"), id, places[place], weight);
  }
  out << "    </page>\n";
  writeFinalMarkings(net, places, out);
}

}  // namespace

void writePnml(const Net& net, std::ostream& out) {
  for (const Place& place : net.places) {
    if (!place.columns.empty()) refuse(net, place.at, "tokens that hold values or pids");
  }
  Weights marking;
  std::vector<Flow> flows;
  try {
    addWeights(net.init, net.init.gives, marking);
    flows = flowsOf(net);
  } catch (const ModelError& error) {
    refuse(net, error.at, fmt::format("a model error ({})", error.what()));
  }
  Ids ids;
  out << "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      << "<pnml xmlns=\"http://www.pnml.org/version-2009/grammar/pnml\">\n"
      << "  <net id=\"" << ids.numbered("net")
      << "\" type=\"http://www.pnml.org/version-2009/grammar/ptnet\">\n"
      << "    " << nameLabel(net.name) << "\n";
  writePage(net, marking, flows, ids, out);
  out << "  </net>\n</pnml>\n";
}

}  // namespace pidmc
