#pragma once

#include "output/step_text.hpp"
#include "run/store.hpp"

namespace pidmc {

/// The run's state after `heading`. Each thread of a process gets a line, which in a deadlock says what it
/// waits for.
void printState(std::ostream& out, const StateText& text, ConcreteRun& run, std::string_view heading);

/// False also if looking for a step meets a model error.
bool isDeadlocked(ConcreteRun& run);

/// Enabled steps from the initial state on, as an array.
void writeSteps(JsonWriter& json, const Net& net, const std::vector<Firing>& firings);

/// Says how a lasso goes on after `length` steps.
std::string loopText(const StateText& text, const Property* property, uint64_t loopStart, uint64_t length);

/// For whom a property with a leading `forall` fails, as a sentence and as the field `followed`.
std::string followedText(const Net& net, const Property& property, const std::vector<std::string>& values);
void writeFollowed(JsonWriter& json, const Property& property, const std::vector<std::string>& values);

/// The slot itself; for a model error the property that it is in, or the number of properties if it is in a
/// transition.
size_t propertyOfTrace(const Store& store, size_t slot);

/// Whether the run stands in a deadlock that is a final marking, and what to say if so.
bool hasEndedProperly(ConcreteRun& run);
constexpr std::string_view kProperEnd =
    "This deadlock is the final marking, where a workflow should end; `check --examination Soundness` allows "
    "for that.";

/// Both replay the saved trace as they write it. The second writes the fields `trace` and `loop_start`.
void printTrace(std::ostream& out, const Store& store, size_t slot);
void writeTraceFields(JsonWriter& json, const Store& store, size_t slot);

}  // namespace pidmc
