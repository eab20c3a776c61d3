#include "formats/promela/reader.hpp"

#include <fmt/format.h>

#include "formats/promela/parser.hpp"
#include "formats/promela/pitfalls.hpp"
#include "formats/promela/preprocessor.hpp"
#include "formats/promela/private_steps.hpp"
#include "formats/promela/properties.hpp"
#include "formats/promela/viewer.hpp"
#include "model/state.hpp"

namespace pidmc::promela {
namespace {

void noteFolding(const Viewer& viewer, Net& net) {
  for (const auto& [proctype, numbers] : viewer.folding.numbers)
    net.folded.push_back(
        fmt::format("{} {}", viewer.analysis.program.proctypes[proctype].name, fmt::join(numbers, ", ")));
  for (const auto& [at, message] : viewer.folding.obstacles) net.notFolded.push_back(net.atLine(at, message));
}

Program parse(Net& net, const ReadOptions& options) {
  const Preprocessed& given = options.preprocessed;
  net.sources.insert(net.sources.end(), given.includes.begin(), given.includes.end());
  std::optional<Position> misread;
  const std::string expansion =
      given.expansion.empty() ? expansionAmong(net.sources, options.defines, misread) : given.expansion;
  if (misread)
    net.refuseSince(
        kThirdReading, *misread,
        "this leads through a linked folder, and another file was read than the one that it names");
  std::vector<Token> tokens;
  addTokens(expansion, net.sources, 0, tokens);
  warnOfText(net, options.defines, tokens);
  std::vector<Formula> asked;
  for (const GivenFormula& formula : options.formulas) {
    const auto source = static_cast<uint32_t>(net.sources.size());
    asked.push_back({formula.name, {source, 0}, formula.kind});
    net.sources.push_back(formula.text);
    addTokens(expansionOfFormula(formula.text, expansion), net.sources, source, tokens);
  }
  return Parser::parse(std::move(tokens), std::move(asked));
}

void translate(Net& net, const ReadOptions& options) {
  Program program = parse(net, options);
  if (std::ranges::all_of(program.proctypes, [](const Proctype& proctype) { return proctype.active == 0; }))
    throw Mistake{program.proctypes.empty() ? Position{} : program.proctypes[0].at,
                  "no process runs; add 'init', or make a proctype 'active'"};
  for (const auto& [at, what] : program.corrections) net.noteCorrection(kThirdReading, at, what);
  net.isProgram = true;
  const auto viewer = std::make_shared<Viewer>(std::move(program), options.simplification, net);
  Terms terms(viewer->layout, net);
  viewer->steps = addSteps(terms, options.weakFairness, net);
  net.properties = ownProperties(terms, options.nonProgress);
  for (const Formula& formula : viewer->analysis.program.asked)
    viewer->asked.push_back(propertyOf(formula, terms));
  viewer->privateSteps = privateStepsOf(terms);
  noteFolding(*viewer, net);
  warnOfProgram(net, viewer->analysis, options.nonProgress);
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
  try {
    translate(net, options);
  } catch (const Mistake& mistake) {
    throw InputError(net.sources[mistake.at.source], mistake.at.offset, mistake.message);
  }
}

}  // namespace pidmc::promela
