#include <fmt/format.h>

#include "console.hpp"
#include "output/json_writer.hpp"
#include "output/result_text.hpp"
#include "output/units.hpp"
#include "temporal/temporal_phase.hpp"

namespace pidmc::cli {

ExitCode lint(const Arguments& arguments, Cluster& /*cluster*/) {
  Net net = readModel(loadJob(arguments));
  markUndecidable(net);
  printWarnings(net.warnings, arguments);
  const std::vector<std::string> relations = relationsIn(net).names();
  const std::vector<std::string> violations = strictnessViolations(net);
  if (arguments.json) {
    JsonWriter json(std::cout);
    json.object([&] {
      json.field("places", net.places.size());
      json.field("transitions", net.transitions.size());
      json.field("properties", net.properties.size());
      json.field("uses_pids", usesPids(net));
      json.field("relations", relations);
      json.field("strict", violations.empty());
      json.field("not_strict_because", violations);
      json.field("warnings", net.warnings);
    });
    return kSuccess;
  }
  printFact(std::cout, "model",
            fmt::format("{}, {}, {} propert{}", counted(net.places.size(), "place"),
                        counted(net.transitions.size(), "transition"), net.properties.size(),
                        net.properties.size() == 1 ? "y" : "ies"));
  printFact(std::cout, "warnings", std::to_string(net.warnings.size()));
  printFact(std::cout, "relations",
            relations.empty() ? "none" : fmt::format("{}", fmt::join(relations, ", ")));
  printFact(std::cout, "strict t-net", violations.empty() ? "yes" : "no, which pidmc handles just as well:");
  for (const std::string& violation : violations) printFact(std::cout, "", violation);
  return kSuccess;
}

}  // namespace pidmc::cli
