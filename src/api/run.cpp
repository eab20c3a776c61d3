#include "pidmc/run.hpp"

#include <fmt/format.h>

#include "bridge.hpp"
#include "decide/method.hpp"
#include "formats/read.hpp"
#include "run/runner.hpp"
#include "run/state_query.hpp"
#include "run/summary.hpp"
#include "search/trace_writer.hpp"

namespace pidmc {
namespace {

RunSettings settingsOf(const Options& options) {
  const uint64_t interval =
      options.checkpointEvery ? std::max<int64_t>(1, options.checkpointEvery->count()) : 0;
  RunSettings settings{{options.memory, options.threads, interval}, {options.maxStates, options.maxDepth}};
  settings.supervision.timeLimit = options.timeLimit;
  settings.supervision.cancelled = options.cancelled;
  if (options.onProgress) {
    settings.supervision.onProgress = [&](const RunProgress& now) {
      options.onProgress({now.phase, now.states, now.edges, now.frontier, now.depth, now.seconds});
    };
  }
  return settings;
}

std::vector<TraceStep> stepsOf(const Store& store, size_t slot) {
  std::vector<TraceStep> steps;
  ConcreteRun run(store.net());
  replaySavedTrace(store.directory, store.record, slot, run, [&] {
    const Transition& transition = store.net().transitions[run.lastFiring().transition];
    TraceStep& step = steps.emplace_back(TraceStep{transition.name});
    for (const NamedValue& named : run.namedBinding())
      step.binding[named.name] = publicField(run.state(), *named.type, named.value);
    const uint32_t statement = transition.isStep() || run.notes().empty()
                                   ? transition.statement
                                   : run.notes()[0].instruction->statement;
    if (statement == kNoIndex) return;
    step.line = store.net().statements[statement].line;
    step.statement = store.net().statements[statement].text;
  });
  return steps;
}

Result resultOf(const Store& store) {
  const Summary summary(store);
  const RunRecord& record = store.record;
  static_assert(static_cast<int>(Result::Status::ModelError) == static_cast<int>(Summary::Status::Error));
  Result result{static_cast<Result::Status>(summary.status), summary.states, summary.edges, summary.depth,
                summary.deadlocks};
  result.store = store.directory.path();
  for (size_t slot = 0; slot < summary.verdicts.size(); ++slot) {
    PropertyResult& property =
        result.properties.emplace_back(PropertyResult{store.net().properties[slot].name});
    const Verdict& verdict = summary.verdicts[slot];
    property.reason = verdict.reason;
    property.method = verdict.method;
    property.proof = verdict.proof;
    if (verdict.truth != Truth::Unknown) {
      property.holds = verdict.truth == Truth::True;
      property.value = verdict.bound;
    }
    if (const auto& trace = record.properties[slot].trace) {
      property.trace = stepsOf(store, slot);
      property.loopStart = trace->loopStart;
    }
  }
  if (const auto& error = record.findings.error)
    result.modelError = store.net().diagnostic(error->at, "error", error->message);
  if (record.errorTrace) result.modelErrorTrace = stepsOf(store, record.properties.size());
  return result;
}

Statistics statisticsOf(const RunStats& stats) {
  const storage::VisitedCounts& visited = stats.visited;
  Statistics all{{},
                 visited.settlings,
                 visited.scannedStates,
                 visited.spills,
                 visited.upkeep.runs,
                 visited.upkeep.merges,
                 stats.commits};
  for (const auto& [name, counts] : stats.tiers()) all.settledBy[name] = {counts.known, counts.fresh};
  for (const PhaseTime& time : stats.phases) {
    all.seconds[time.phase] = time.seconds;
    all.secondsAlone[time.phase] = time.secondsAlone;
  }
  return all;
}

Result finish(Runner& runner) {
  runner.proceed();
  Result result = resultOf(*runner.store());
  result.statistics = statisticsOf(runner.stats());
  return result;
}

Result start(Job job, const Options& options) {
  Runner runner(Cluster::solo(), settingsOf(options));
  runner.create(std::move(job), reductionNamed(options.reduction), options.store);
  Result result = finish(runner);
  if (options.store.empty() && runner.store()->record.finished) result.store.clear();
  return result;
}

Job withProperties(Job job, const Options& options) {
  job.check = true;
  const auto add = [&](Property::Kind kind, const std::vector<std::string>& formulas) {
    for (const std::string& text : formulas)
      job.formulas.push_back({kind, text, {std::string(nameOf(kind)), text}});
  };
  add(Property::Kind::Invariant, options.invariants);
  add(Property::Kind::Reachable, options.reachable);
  add(Property::Kind::Ltl, options.ltl);
  add(Property::Kind::Ctl, options.ctl);
  add(Property::Kind::Bound, options.bounds);
  job.examinations = options.examinations;
  for (const std::string& path : options.propertyFiles) job.propertyFiles.push_back(loadSource(path));
  job.weakFairness = options.weakFairness;
  job.nonProgress = options.nonProgress;
  return job;
}

}  // namespace

Result explore(const Model& model, const Options& options) {
  return withPublicErrors([&] { return start(model.impl->job, options); });
}

Result check(const Model& model, const Options& options) {
  return withPublicErrors([&] {
    Job job = withProperties(model.impl->job, options);
    job.partialOrder = options.partialOrder;
    return start(std::move(job), options);
  });
}

Result decide(const Model& model, const Options& options) {
  return withPublicErrors([&] {
    const std::vector<std::string> known = deciding::methodNames();
    for (const std::string& name : options.methods) {
      if (std::ranges::count(known, name) == 0)
        throw InputError(fmt::format("'{}' is no method; use {}", name, fmt::join(known, ", ")));
    }
    Job job = withProperties(model.impl->job, options);
    job.methods = options.methods.empty() ? known : options.methods;
    return start(std::move(job), options);
  });
}

Result resume(const std::string& store, const Options& options) {
  return withPublicErrors([&] {
    Runner runner(Cluster::solo(), settingsOf(options));
    runner.reopen(store);
    return finish(runner);
  });
}

Result readResult(const std::string& store) {
  return withPublicErrors([&] { return resultOf(Store(storage::StoreDirectory(store))); });
}

void forEachStoredState(const std::string& store,
                        const std::function<bool(const Marking&, uint64_t depth)>& visit) {
  withPublicErrors([&] {
    const Store opened(storage::StoreDirectory{store});
    opened.requireUnmarked("pidmc::resume()");
    forEachState(opened, {}, [&](const StoredState& stored) {
      return visit(publicMarking(opened.net(), stored.state), stored.depth);
    });
  });
}

}  // namespace pidmc
