#include "pidmc/run.hpp"

#include "bridge.hpp"
#include "run/runner.hpp"
#include "run/state_query.hpp"
#include "run/summary.hpp"
#include "search/trace.hpp"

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
    const uint32_t statement =
        run.notes().empty() ? transition.statement : run.notes()[0].instruction->statement;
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
    if (const Summary::Verdict& verdict = summary.verdicts[slot]; verdict.truth != Truth::Unknown) {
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

Result start(Job job, const Options& options) {
  return withPublicErrors([&] {
    Runner runner(Cluster::solo(), settingsOf(options));
    runner.create(std::move(job), reductionNamed(options.reduction), options.store);
    runner.proceed();
    Result result = resultOf(*runner.store());
    if (options.store.empty() && runner.store()->record.finished) result.store.clear();
    return result;
  });
}

}  // namespace

Result explore(const Model& model, const Options& options) { return start(model.impl->job, options); }

Result check(const Model& model, const Options& options) {
  Job job = model.impl->job;
  job.check = true;
  const auto add = [&](Property::Kind kind, const std::vector<std::string>& formulas) {
    for (const std::string& text : formulas)
      job.formulas.push_back({kind, text, {std::string(nameOf(kind)), text}});
  };
  add(Property::Kind::Invariant, options.invariants);
  add(Property::Kind::Reachable, options.reachable);
  add(Property::Kind::Ltl, options.ltl);
  add(Property::Kind::Ctl, options.ctl);
  return start(std::move(job), options);
}

Result resume(const std::string& store, const Options& options) {
  return withPublicErrors([&] {
    Runner runner(Cluster::solo(), settingsOf(options));
    runner.reopen(store);
    runner.proceed();
    return resultOf(*runner.store());
  });
}

Result readResult(const std::string& store) {
  return withPublicErrors([&] { return resultOf(Store(storage::StoreDirectory(store))); });
}

void forEachStoredState(const std::string& store,
                        const std::function<bool(const Marking&, uint64_t depth)>& visit) {
  withPublicErrors([&] {
    const Store opened(storage::StoreDirectory{store});
    forEachState(opened, {}, [&](const StoredState& stored) {
      return visit(publicMarking(opened.net(), stored.state), stored.depth);
    });
  });
}

}  // namespace pidmc
