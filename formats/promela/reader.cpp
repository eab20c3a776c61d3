#include "formats/promela/reader.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "formats/promela/parser.hpp"
#include "formats/promela/preprocessor.hpp"
#include "formats/promela/private_steps.hpp"
#include "formats/promela/properties.hpp"
#include "formats/promela/source_text.hpp"
#include "formats/promela/viewer.hpp"
#include "model/state.hpp"

namespace pidmc::promela {
namespace {

constexpr size_t kMostIncludes = 1000;

void noteFolding(const Viewer& viewer, Net& net) {
  for (const auto& [proctype, numbers] : viewer.folding.numbers)
    net.folded.push_back(
        fmt::format("{} {}", viewer.analysis.program.proctypes[proctype].name, fmt::join(numbers, ", ")));
  for (const auto& [at, message] : viewer.folding.obstacles)
    net.notFolded.push_back(fmt::format("{}:{}: {}", net.sources[at.source].name,
                                        locate(net.sources[at.source], at.offset).line, message));
}

void warnOfHidden(const Analysis& analysis, std::vector<Mistake>& warnings) {
  for (const uint32_t index : analysis.program.globals) {
    const Declaration& declared = analysis.program.declarations[index];
    if (declared.isHidden && !analysis.scratch.contains(index) && analysis.flows.isAssigned(index))
      warnings.push_back({declared.at, "'" + declared.name +
                                           "' is hidden, but a later step may read what an earlier one "
                                           "wrote, so it stays part of the state"});
  }
}

void translate(Net& net, const ReadOptions& options, std::vector<Mistake>& warnings) {
  net.sources.insert(net.sources.end(), options.includes.begin(), options.includes.end());
  const size_t firstFormula = net.sources.size();
  std::vector<Formula> asked;
  for (const GivenFormula& formula : options.formulas) {
    asked.push_back({formula.name, {static_cast<uint32_t>(net.sources.size()), 0}, formula.kind});
    net.sources.push_back(formula.text);
  }
  Program program = Parser::parse(preprocess(net.sources, firstFormula, options, warnings), std::move(asked));
  if (std::ranges::all_of(program.proctypes, [](const Proctype& proctype) { return proctype.active == 0; }))
    throw Mistake{program.proctypes.empty() ? Position{} : program.proctypes[0].at,
                  "no process runs; add 'init', or make a proctype 'active'"};
  warnings.insert(warnings.end(), program.warnings.begin(), program.warnings.end());
  net.isProgram = true;
  const auto viewer = std::make_shared<Viewer>(std::move(program), options.simplification, net);
  Terms terms(viewer->layout, net);
  viewer->steps = addSteps(terms, options.weakFairness, net);
  net.properties = ownProperties(terms, options.nonProgress);
  for (const Formula& formula : viewer->analysis.program.asked)
    viewer->asked.push_back(propertyOf(formula, terms));
  viewer->privateSteps = privateStepsOf(terms);
  noteFolding(*viewer, net);
  warnOfHidden(viewer->analysis, warnings);
  const Program& read = viewer->analysis.program;
  const bool hasClaim = options.nonProgress || !read.claims.empty() || !read.formulas.empty();
  if (const std::optional<Position> at = read.find(Term::Kind::ProcessCount); at && hasClaim)
    warnings.push_back(
        {*at, "this counts the model's processes alone; while pan checks a claim, it counts that too"});
  net.dialect = viewer;
  try {
    State::initial(net);
  } catch (const ModelError& error) {
    throw Mistake{error.at, error.what()};
  }
}

}  // namespace

void read(Net& net, const ReadOptions& options) {
  if (options.initialMarking || options.finalMarking || options.workflow)
    throw InputError("a Promela model has no places, and so no initial or final marking");
  std::vector<Mistake> warnings;
  try {
    translate(net, options, warnings);
  } catch (const Mistake& mistake) {
    throw InputError(net.sources[mistake.at.source], mistake.at.offset, mistake.message);
  }
  for (const auto& [at, message] : warnings) net.warnings.push_back(net.diagnostic(at, "warning", message));
}

std::vector<Source> loadIncludes(const Source& model) {
  std::vector<Source> all{model};
  std::set<std::string> seen{std::filesystem::path(model.name).lexically_normal().string()};
  for (size_t done = 0; done < all.size(); ++done) {
    forEachLine(withoutComments(all[done].text), [&](std::string_view line, size_t /*offset*/) {
      const std::optional<Directive> directive = directiveIn(line);
      const std::optional<std::string> path = directive ? includedPath(*directive, all[done]) : std::nullopt;
      std::error_code ignored;
      if (!path || all.size() > kMostIncludes || !seen.insert(*path).second ||
          !std::filesystem::is_regular_file(*path, ignored))
        return;
      all.push_back(loadSource(*path == "-" ? "./-" : *path));
    });
  }
  all.erase(all.begin());
  return all;
}

}  // namespace pidmc::promela
