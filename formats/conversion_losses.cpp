#include <fmt/format.h>

#include <set>

#include "formats/input/names.hpp"
#include "formats/write_net.hpp"
#include "model/fairness_constraints.hpp"

namespace pidmc {
namespace {

/// As `--final` takes them.
std::set<std::string> finalMarkingsOf(const Net& net) {
  std::set<std::string> all;
  for (const PlaceCounts& marking : net.finalMarkings) {
    std::set<std::string> entries;
    for (size_t place = 0; place < marking.size(); ++place) {
      if (marking[place] != 0)
        entries.insert(fmt::format("{}={}", tnetName(net.places[place].name), marking[place]));
    }
    all.insert(fmt::format("{}", fmt::join(entries, ", ")));
  }
  return all;
}

/// An instance of an unfolding has its values after the name.
template <class Named>
std::vector<std::string> missingFrom(const std::vector<Named>& kept, const std::vector<Named>& all) {
  std::set<std::string> names;
  for (const Named& one : kept) names.insert(one.name);
  std::vector<std::string> missing;
  for (const Named& one : all) {
    const auto instance = names.lower_bound(one.name + '_');
    if (!names.contains(one.name) && (instance == names.end() || !instance->starts_with(one.name + '_')))
      missing.push_back(one.name);
  }
  return missing;
}

}  // namespace

std::vector<std::string> lossesIn(const Net& converted, const Net& original) {
  std::vector<std::string> warnings;
  const auto warn = [&](std::string_view what, const std::vector<std::string>& names,
                        std::string_view effect) {
    if (!names.empty())
      warnings.push_back(fmt::format("warning: {} {}; {}", what, input::listed(names), effect));
  };
  if (converted.properties.empty())
    warn("this format holds no properties, so it lacks",
         missingFrom(converted.properties, original.properties), "give them on the command line");
  if (FairnessConstraints(converted).all.empty()) {
    for (const FairnessConstraint& constraint : FairnessConstraints(original).all)
      warnings.push_back(fmt::format(
          "warning: this format holds no fairness, so it lacks that of {}; LTL verdicts may change",
          subjectOf(original, constraint)));
  }
  warn("what can never fire is left out:", missingFrom(converted.transitions, original.transitions),
       "Soundness and the examinations of liveness may change");
  warn("what is never marked is left out:", missingFrom(converted.places, original.places),
       "StableMarking may change");
  const std::set<std::string> wanted = finalMarkingsOf(original);
  if (!wanted.empty() && wanted != finalMarkingsOf(converted))
    warn("this format does not hold the final marking", {wanted.begin(), wanted.end()},
         "give it with --final, or Soundness may change");
  return warnings;
}

}  // namespace pidmc
