#pragma once

#include "output/state_text.hpp"
#include "search/trace_writer.hpp"

namespace pidmc {

/// The run's last firing, or the one that it is visiting: `accept(listener = 1.1, handler = 1.1.1)`, or
/// `Client 1.2  line 9: tail = self;`. `state` must have the pids that it creates. What the model leaves
/// unnamed, and what a statement has chosen, is shown only `inFull`.
std::string firingText(const StateText& text, const ConcreteRun& run, const State& state,
                       bool inFull = false);

/// What the last step of a run changed. A token that is taken and given back is no change.
struct StepChanges {
  struct Assignment {
    std::string path, value;
  };

  StepChanges(const StateText& text, const ConcreteRun& run);

  std::optional<Value> actor;  ///< the thread that took it, if one stands out
  std::vector<Assignment> assigned;
  std::vector<std::string> removed, added;
  std::vector<Value> spawned, ended;
};

/// The last step of `run`, as step `number`, on a line or two.
void printStep(std::ostream& out, const StateText& text, const ConcreteRun& run, uint64_t number);

/// The last step of `run`: the fields of one JSON object.
void writeStepFields(JsonWriter& json, const StateText& text, const ConcreteRun& run);

}  // namespace pidmc
