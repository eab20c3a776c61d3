#pragma once

#include "output/state_text.hpp"
#include "run/store.hpp"
#include "search/trace.hpp"

namespace pidmc {

/// `accept(listener = 1.1, handler = 1.1.1)`. `state` must hold the pids that the firing creates.
std::string firingText(const StateText& text, const State& state, const Firing& firing);

/// What the last step of a run changed. A token that is taken and given back is no change.
struct StepChanges {
  StepChanges(const StateText& text, const ConcreteRun& run);

  std::vector<std::string> removed, added, spawned, ended;
};

/// The last step of `run`, as step `number`, on a line or two.
void printStep(std::ostream& out, const StateText& text, const ConcreteRun& run, uint64_t number);

/// The last step of `run`: the fields of one JSON object.
void writeStepFields(JsonWriter& json, const StateText& text, const ConcreteRun& run);

/// Enabled steps from the initial state on, as an array.
void writeSteps(JsonWriter& json, const Net& net, const std::vector<Firing>& firings);

/// Says how a lasso goes on after `length` steps.
std::string loopText(const StateText& text, const Property* property, uint64_t loopStart, uint64_t length);

/// Whether the run stands in a deadlock that is a final marking, and what to say if so.
bool hasEndedProperly(ConcreteRun& run);
constexpr std::string_view kProperEnd =
    "This deadlock is the final marking, where a workflow should end; `check --examination Soundness` allows "
    "for that.";

/// Both replay the saved trace as they write it. The second writes the fields `trace` and `loop_start`.
void printTrace(std::ostream& out, const Store& store, size_t slot);
void writeTraceFields(JsonWriter& json, const Store& store, size_t slot);

}  // namespace pidmc
