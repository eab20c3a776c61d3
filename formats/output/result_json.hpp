#pragma once

#include "output/json_writer.hpp"
#include "run/summary.hpp"

namespace pidmc {

/// The fields of a run's result. Without `traces`, a trace shows only as its `trace_length`.
void writeResultFields(JsonWriter& json, const Store& store, bool traces);

/// The same for a run that was stopped before its model was loaded.
void writeUnloadedFields(JsonWriter& json, bool counts);

void writePreserved(JsonWriter& json, const Preserved& preserved);

}  // namespace pidmc
