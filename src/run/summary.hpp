#pragma once

#include "run/store.hpp"
#include "run/verdicts.hpp"

namespace pidmc {

/// What a checkpoint says, in the user's terms.
struct Summary {
  enum class Status : uint8_t { Complete, Decided, Stopped, Error };

  explicit Summary(const Store& store);

  /// Whether a property is false or the model has an error.
  bool failed() const;
  /// Among the properties that were asked for.
  bool hasUnknown() const;

  Status status = Status::Stopped;
  bool sawEveryState = false;
  bool rulesOutErrors = false;
  bool skipsAssertions = false;  ///< the model has some, and the run does not check them
  std::string unconfirmed;       ///< why the run has to be done again, until it has been
  uint64_t states = 0, edges = 0, depth = 0, deadlocks = 0, frontier = 0;
  bool endsInFinalMarking = false;  ///< one of the deadlocks is a final marking
  TokenCounts tokens;
  std::optional<bool> clean;  ///< unknown where keys do not keep `parent`
  std::vector<Verdict> verdicts;
  std::vector<std::string> neverFired;     ///< after a full run
  std::vector<const Statement*> neverRan;  ///< likewise, in the order of the text
  std::vector<std::string> warnings;       ///< of what the run has shown; ready to print
  std::string growth;                      ///< while the search goes on
};

/// Why the run is less reduced than it might be.
std::vector<std::string> notesOn(const Store& store);
std::string noteOn(const SlowPath& slow, const Net& net);

std::string_view nameOf(Summary::Status status);

}  // namespace pidmc
