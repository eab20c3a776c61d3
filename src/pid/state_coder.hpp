#pragma once

#include <optional>

#include "pid/program_coder.hpp"

namespace pidmc {

/// Concrete states to canonical keys and back, for a net or a program. A key is valid until the next call.
class StateCoder {
 public:
  StateCoder(const Net& net, Reduction reduction, Relations kept,
             const Interrupt& interrupt = Interrupt::never())
      : scheme_(net, reduction, kept), encoder_(scheme_, interrupt), decoder_(scheme_) {
    if (net.isProgram) program_.emplace(net, reduction, kept, interrupt);
  }
  StateCoder(const StateCoder&) = delete;

  KeyView keyOf(const State& state) { return program_ ? program_->keyOf(state) : encoder_.keyOf(state); }

  /// Prepares for keyAfter(). The state must stay as it is while that is used.
  void load(const State& state) {
    if (!program_) encoder_.load(state);
  }
  /// The step must not fail an assertion.
  KeyView keyAfter(const Step& step) {
    return program_ ? program_->keyOf(*step.after) : encoder_.keyAfter(step);
  }

  /// Throws KeyError.
  void decode(KeyView key, State& state) {
    if (program_) return program_->decode(key, state);
    decoder_.decode(key, state);
  }

  /// Of the last state decoded: see KeyDecoder.
  bool hasReplicas() const { return !program_ && decoder_.hasReplicas(); }
  bool isMirrorImage(std::span<const Value> pids) const { return decoder_.isMirrorImage(pids); }

  bool sawOrphan() const { return program_ ? program_->sawOrphan() : encoder_.sawOrphan(); }

 private:
  KeyScheme scheme_;
  KeyEncoder encoder_;
  KeyDecoder decoder_;
  std::optional<ProgramCoder> program_;
};

}  // namespace pidmc
