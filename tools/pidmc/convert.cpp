#include <sstream>

#include "console.hpp"
#include "formats/input/characters.hpp"
#include "formats/read.hpp"
#include "formats/write_net.hpp"
#include "output_file.hpp"

namespace pidmc::cli {
namespace {

const UnfoldLimits kConversionLimits{1 << 21, 1 << 21, 400'000'000, 5000};

/// A net that is plain already keeps its places and transitions, also the dead ones.
bool isPlain(const Net& net) {
  const auto plainArcs = [](const Transition& transition) {
    for (const auto* arcs : {&transition.takes, &transition.reads, &transition.gives, &transition.absents}) {
      if (!std::all_of(arcs->begin(), arcs->end(), std::mem_fn(&Arc::binds))) return false;
    }
    return transition.variables.empty() && transition.guards.empty();
  };
  return !net.isProgram &&
         std::all_of(net.places.begin(), net.places.end(),
                     [](const Place& place) { return place.columns.empty(); }) &&
         plainArcs(net.init) && std::all_of(net.transitions.begin(), net.transitions.end(), plainArcs);
}

Net unfolded(const Net& net) {
  const auto flat = unfold(net, kConversionLimits);
  if (const auto* reason = std::get_if<std::string>(&flat)) {
    throw InputError("P/T PNML cannot express this net, so convert it to .tnet instead: " + *reason);
  }
  return plainNet(net, std::get<FlatNet>(flat));
}

}  // namespace

ExitCode convert(const Arguments& arguments, Cluster& /*cluster*/) {
  const OutputFile output(arguments.outputFile, OutputFile::Kind::Model, arguments.force);
  const Net net = readModel(loadJob(arguments));
  printWarnings(net.warnings, arguments);
  const std::string name = input::lowerCase(arguments.outputFile);
  // Nothing is written until the whole net is known to be expressible.
  std::ostringstream text;
  if (arguments.format.empty() ? name.ends_with(".pnml") || name.ends_with(".xml")
                               : arguments.format == "pnml") {
    writePnml(isPlain(net) ? net : unfolded(net), text);
  } else {
    writeTnet(net, text);
  }
  printWarnings(lossesIn(readNet({"converted", text.str()}), net), arguments);
  output.write([&](std::ostream& out) { out << text.view(); });
  return kSuccess;
}

}  // namespace pidmc::cli
