#pragma once

#include <optional>

#include "checkers/checker.hpp"
#include "firing/expander.hpp"

namespace pidmc {

struct FoundError {
  Witness state;
  Position at;
  std::string message;
};

/// Facts that may be learnt twice without harm.
struct Findings : Diagnostics {
  Findings() = default;
  explicit Findings(const Net& net);

  void merge(const Findings& other);

  TokenCounts tokens;
  bool sawFinalDeadlock = false;
  std::vector<Evidence> evidence;  ///< by property
  std::optional<FoundError> error;
  /// For each layer 2^k: the most tokens seen in each place, then the most threads, then the most pids handed
  /// out.
  std::vector<std::vector<Value>> peaks;
};

/// Sums over the expanded states, each of which must count exactly once.
struct Counters {
  Counters() = default;
  explicit Counters(const Net& net) : firings(net.transitions.size()) {}

  void add(const Counters& other);
  uint64_t edges() const;

  std::vector<uint64_t> firings;  ///< by transition
  uint64_t deadlocks = 0;
  uint64_t bytesSent = 0;  ///< between ranks
};

/// Whether more states could still tell something that was asked. A net without properties asks for all, and
/// so does one that is migrated only to be dumped.
bool needsMoreStates(const Net& net, const Findings& findings);

/// Whether a property is part of an examination that a pump has refuted.
bool isMoot(const Net& net, const Findings& findings, size_t index);

}  // namespace pidmc
