#pragma once

#include "search/record.hpp"

namespace pidmc {

struct Verdict {
  Truth truth = Truth::Unknown;
  std::optional<Value> bound;  ///< the largest value so far, which is final once the truth is known
  std::string reason;          ///< why it will stay unknown
  std::vector<std::string>
      neverEnabled;                ///< the transitions that make it false, if it asks that each can fire
  std::string method;              ///< that gave it, in a run of `decide`
  std::vector<std::string> proof;  ///< see Decision
  bool isWatched = false;
};

/// By property. `earlier` is the run whose verdicts are yet to be confirmed, if there is one.
std::vector<Verdict> verdictsOf(const Net& net, const RunRecord& record, const Predecessor* earlier);

/// What a record says of one property by itself.
Truth storedTruthOf(const Net& net, const RunRecord& record, size_t slot);

std::string_view nameOf(Truth truth);

}  // namespace pidmc
