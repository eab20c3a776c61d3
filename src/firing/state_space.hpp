#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "firing/expander.hpp"
#include "firing/layout.hpp"
#include "machine/key_plan.hpp"
#include "model/interrupt.hpp"
#include "pid/scheme.hpp"

namespace pidmc {

struct EnablingTables;
class PackedEngine;

/// All that decides which key a state has. A store keeps it, so its keys never change.
struct KeyFormat {
  Reduction reduction = Reduction::Auto;
  Relations relations;
  /// For packed markings, or for the machine's keys; with neither, all keys are general ones.
  std::optional<Layout> layout;
  std::optional<machine::KeyPlan> plan;
};

/// A net's states as keys. Shared by all threads; `net` must outlive it.
class StateSpace {
 public:
  /// For a new run. Keys keep `used` under the reduction `auto`.
  StateSpace(const Net& net, Reduction reduction, Relations used,
             const Interrupt& interrupt = Interrupt::never());

  /// For the keys of an earlier run. Throws KeyError if `format` does not fit the net.
  StateSpace(const Net& net, KeyFormat format);

  StateSpace(const StateSpace&) = delete;
  ~StateSpace();

  const Net& net() const { return scheme_.net(); }
  const KeyFormat& format() const { return format_; }
  /// That whose markings are the keys, if they are packed ones.
  const FlatNet* unfolding() const { return tables_ ? &flat_ : nullptr; }
  std::unique_ptr<Engine> engine(const Interrupt& interrupt = Interrupt::never()) const;

  /// Only if there is an unfolding.
  std::unique_ptr<PackedEngine> packedEngine() const;

  Expander expander(const Interrupt& interrupt = Interrupt::never()) const {
    return reduced ? reduced(interrupt) : Expander(engine(interrupt));
  }
  std::vector<uint64_t> initialKey(const Interrupt& interrupt = Interrupt::never()) const;
  /// What an engine takes for its copy of a large model's code.
  uint64_t codeBytes() const { return codeBytes_; }
  /// What sends every state to the interpreter, or each one from which a step gets there.
  std::vector<SlowPath> slowPaths() const;
  const std::optional<SlowPath>& interpretsAll() const { return slowPath_; }

  /// If set, it makes the expanders.
  std::function<Expander(const Interrupt&)> reduced;

 private:
  KeyFormat format_;
  KeyScheme scheme_;
  FlatNet flat_;
  std::unique_ptr<EnablingTables> tables_;
  std::optional<SlowPath> slowPath_;
  uint64_t codeBytes_ = 0;
};

}  // namespace pidmc
