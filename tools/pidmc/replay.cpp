#include <fmt/core.h>

#include "console.hpp"
#include "formats/read.hpp"
#include "logic/state_formula.hpp"
#include "output/trace_file.hpp"
#include "output/units.hpp"
#include "run/job.hpp"
#include "temporal/trace_judge.hpp"

namespace pidmc::cli {
namespace {

/// The trace's own options, unless the command line gives others.
Job jobFor(const TraceFile& trace, const Arguments& arguments) {
  Job job = trace.job;
  job.model = loadSource(arguments.model);
  for (const auto& define : arguments.job.defines) {
    std::erase_if(job.defines, [&](const auto& stored) { return stored.first == define.first; });
    job.defines.push_back(define);
  }
  if (!arguments.job.net.empty()) job.net = arguments.job.net;
  job.underlyingNet = job.underlyingNet || arguments.job.underlyingNet;
  if (arguments.job.initialMarking) job.initialMarking = arguments.job.initialMarking;
  if (arguments.job.finalMarking) job.finalMarking = arguments.job.finalMarking;
  loadIncludes(job);
  return job;
}

std::string conclusion(const Property* property, const TraceFile& trace) {
  if (trace.endsInFailedAssertion || (property != nullptr && property->isAssertions()))
    return "every step is enabled, and an assertion fails at the end";
  return "every step is enabled" + (property == nullptr ? "" : checkerOf(*property)->conclusion());
}

/// The first model error in the last state of a run, which is known to be possible.
std::string errorAtEnd(const Net& net, const std::vector<Firing>& firings, const Property* property,
                       const TraceFile& trace, Relations relations) {
  ConcreteRun run(net);
  size_t done = 0;
  try {
    const bool follows = property != nullptr && !property->followed.empty();
    TraceJudge judge(run, follows ? property : nullptr, {std::nullopt, trace.followed}, relations);
    while (done < firings.size()) {
      run.fire(firings[done++]);
      judge.noteStep();
    }
    const KeyScheme scheme(net, Reduction::None, {Relations::kAll});
    TreeEngine engine(scheme, Interrupt::never());
    engine.load(run.state());
    if (property != nullptr && !follows) {
      for (const Expr* part : stateParts(property->formula))
        StateEvaluator(engine).valueOf(*part, property->variables);
    }
    run.fireFirst({}, [](const Firing& /*firing*/, const auto& effect) {
      effect();
      return false;
    });
  } catch (const ModelError& error) {
    if (done == firings.size()) return net.diagnostic(error.at, "error", error.what());
  }
  return {};
}

}  // namespace

ExitCode replay(const Arguments& arguments, Cluster& /*cluster*/) {
  const TraceFile trace(loadSource(arguments.traceFile));
  const JobNet model(jobFor(trace, arguments));
  const Net& net = model.net;
  printWarnings(net.warnings, arguments);
  const auto refuse = [&](const std::string& reason) {
    std::cout.flush();
    return InputError(
        fmt::format("{} does not fit {}: {}. Replay it with the model and constants that it was made from",
                    arguments.traceFile, arguments.model, reason));
  };
  const Property* property = nullptr;
  for (const Property& candidate : net.properties)
    property = candidate.name == trace.propertyName ? &candidate : property;
  if (property == nullptr && !trace.propertyName.empty())
    throw refuse("there is no property '" + trace.propertyName + "'");

  const Property* const claim = trace.endsInModelError ? nullptr : property;
  const StateText text(net);
  ConcreteRun run(net);
  std::vector<Firing> taken;
  if (!arguments.json) printState(std::cout, text, run, "start:");
  try {
    TraceJudge judge(run, claim, {trace.loopStart, trace.followed}, model.used);
    std::map<std::string_view, uint32_t> numbers;
    for (uint32_t number = 0; number < net.transitions.size(); ++number)
      numbers.emplace(net.transitions[number].name, number);
    for (const TraceFile::Entry& entry : trace.steps) {
      if (!numbers.contains(entry.transition) || !fireEntry(run, numbers[entry.transition], entry))
        throw refuse(fmt::format("step {}, '{}', is not enabled with that binding", taken.size() + 1,
                                 entry.transition));
      taken.push_back(run.lastFiring());
      judge.noteStep();
      if (!arguments.json) printStep(std::cout, text, run, taken.size());
    }
    if (const std::string fault = judge.fault(); !fault.empty()) throw refuse(fault);
    if (trace.endsInFailedAssertion && !run.hasFailed()) throw refuse("no assertion fails at its end");
  } catch (const ModelError& error) {
    throw refuse(fmt::format("it meets a model error after {}\n{}\n", counted(taken.size(), "step"),
                             net.diagnostic(error.at, "error", error.what())));
  }

  const std::string error = trace.endsInModelError ? errorAtEnd(net, taken, property, trace, model.used) : "";
  if (trace.endsInModelError && error.empty()) throw refuse("its last state has no model error");
  if (arguments.json) {
    JsonWriter json(std::cout);
    json.object([&] {
      json.field("valid", true);
      json.field("conclusion", conclusion(claim, trace));
      if (!error.empty()) json.field("error", error);
      writeSteps(json.key("trace"), net, taken);
      if (trace.loopStart) json.field("loop_start", *trace.loopStart);
      if (claim != nullptr && !claim->followed.empty()) writeFollowed(json, *claim, trace.followed);
    });
    return kSuccess;
  }
  printState(std::cout, text, run, "end:");
  if (trace.loopStart) std::cout << "  " << loopText(text, claim, *trace.loopStart, taken.size()) << '\n';
  if (claim != nullptr && !claim->followed.empty())
    std::cout << "  " << followedText(net, *claim, trace.followed) << '\n';
  std::cout << "valid: " << conclusion(claim, trace) << '\n';
  if (!error.empty()) std::cout << "The last state has a model error:\n" << error << '\n';
  return kSuccess;
}

}  // namespace pidmc::cli
