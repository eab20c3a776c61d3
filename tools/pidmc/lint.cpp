#include <fmt/format.h>

#include <algorithm>

#include "console.hpp"
#include "output/json_writer.hpp"
#include "output/result_text.hpp"
#include "output/units.hpp"
#include "temporal/temporal_phase.hpp"

namespace pidmc::cli {

namespace {

void printPromela(const Net& net, const std::vector<std::string>& slow) {
  std::vector<std::string> names{std::string(kAssertions)};
  for (const Property& property : net.properties) names.push_back(property.name);
  printFact(std::cout, "properties", fmt::format("{}", fmt::join(names, ", ")));
  printFact(std::cout, "warnings", std::to_string(net.warnings.size()));
  for (const std::string& processes : net.folded) printFact(std::cout, "folded", processes);
  for (const std::string& obstacle : net.notFolded) printFact(std::cout, "not folded", obstacle);
  for (const std::string& path : slow) printFact(std::cout, "slow path", path);
}

}  // namespace

ExitCode lint(const Arguments& arguments, Cluster& /*cluster*/) {
  Net net = readModel(loadJob(arguments));
  markUndecidable(net);
  printWarnings(net.warnings, arguments);
  const std::vector<std::string> relations = relationsIn(net).names();
  const std::vector<std::string> violations = strictnessViolations(net);
  const auto variables = std::ranges::count_if(
      net.variables, [](const SharedVariable& variable) { return !variable.name.empty(); });
  std::vector<std::string> slow;
  for (const SlowPath& path : StateSpace(net, Reduction::Auto, relationsIn(net)).slowPaths())
    slow.push_back(path.text(net));
  if (arguments.json) {
    JsonWriter json(std::cout);
    json.object([&] {
      json.field("places", net.places.size());
      json.field("transitions", net.transitions.size());
      json.field("properties", net.properties.size());
      if (net.isProgram) json.field("processes", net.processes.size());
      if (net.isProgram) json.field("variables", variables);
      json.field("uses_pids", usesPids(net));
      json.field("relations", relations);
      json.field("strict", violations.empty());
      json.field("not_strict_because", violations);
      json.field("warnings", net.warnings);
      if (net.dialect) json.field("folded", net.folded);
      if (net.dialect) json.field("not_folded", net.notFolded);
      if (!slow.empty()) json.field("slow_paths", slow);
    });
    return kSuccess;
  }
  if (net.dialect) {
    printPromela(net, slow);
    return kSuccess;
  }
  std::vector<std::string> parts;
  if (!net.processes.empty())
    parts.push_back(fmt::format("{} process{}", net.processes.size(), net.processes.size() == 1 ? "" : "es"));
  if (variables != 0) parts.push_back(counted(variables, "variable"));
  const auto transitions = std::ranges::count(net.transitions, false, &Transition::isStep);
  if (!net.isProgram || !net.places.empty()) parts.push_back(counted(net.places.size(), "place"));
  if (!net.isProgram || transitions != 0) parts.push_back(counted(transitions, "transition"));
  parts.push_back(
      fmt::format("{} propert{}", net.properties.size(), net.properties.size() == 1 ? "y" : "ies"));
  printFact(std::cout, "model", fmt::format("{}", fmt::join(parts, ", ")));
  printFact(std::cout, "warnings", std::to_string(net.warnings.size()));
  printFact(std::cout, "relations",
            relations.empty() ? "none" : fmt::format("{}", fmt::join(relations, ", ")));
  for (const std::string& path : slow) printFact(std::cout, "slow path", path);
  printFact(std::cout, "strict t-net", violations.empty() ? "yes" : "no, which pidmc handles just as well");
  for (const std::string& violation : violations) {
    if (arguments.whyNotStrict) printFact(std::cout, "", violation);
  }
  return kSuccess;
}

}  // namespace pidmc::cli
