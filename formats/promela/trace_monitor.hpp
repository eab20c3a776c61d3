#pragma once

#include "formats/promela/body.hpp"
#include "formats/promela/terms.hpp"

namespace pidmc::promela {

/// A `trace` or `notrace` block. Each send and receive on a channel that it names in such an event moves it
/// on. A `trace` is violated by one that it has no event for, and a `notrace` by getting to its end.
class TraceMonitor {
 public:
  /// The program must have one.
  explicit TraceMonitor(Terms& terms);

  /// `channel` is the number of the channel on which `message` is sent or received.
  void observe(Body& body, Is kind, const Expr& channel, const Site& site, const Place& message);

  Value start() const { return control_.start; }
  Expr isViolated() const;
  /// Whether it stands where a run may not end.
  Expr isIncomplete() const;

 private:
  Terms& terms_;
  const Proctype& block_;
  const Control control_;
  const Place place_;
};

}  // namespace pidmc::promela
