#pragma once

#include "model/dialect.hpp"
#include "output/json_writer.hpp"
#include "search/trace_writer.hpp"

// States and steps of a net that has a Dialect.
namespace pidmc {

std::string datumText(const Datum& datum);
/// `x = 1, a = [0, 2]`
std::string variablesText(const std::vector<Datum>& variables);

/// `line 12`, with its file if that is not the model's own.
std::string lineText(const Net& net, const Statement& statement);
/// `line 12 (label), x = 1`
std::string processState(const Net& net, const ProcessView& process);

void writeViewFields(JsonWriter& json, const Net& net, const StateView& view);

/// Of the run's last firing, or of the one that it is visiting.
std::vector<Action> actionsOf(const ConcreteRun& run);
/// `P 2  line 12: x = 1`
std::string actionText(const Net& net, const Action& action);
void writeActionFields(JsonWriter& json, const Net& net, const Action& action);

/// Calls `changed(path, value)` for the smallest parts of variables that differ. Those of a process start as
/// in `P[2]:x`.
void forEachChange(const StateView& before, const StateView& after,
                   FunctionRef<void(const std::string&, const std::string&)> changed);

}  // namespace pidmc
