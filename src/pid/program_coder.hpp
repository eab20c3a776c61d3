#pragma once

#include "pid/decoder.hpp"
#include "pid/encoder.hpp"
#include "pid/naming.hpp"

namespace pidmc {

/// The keys of any state of a program. This is part of the store format.
///
///     key     = (skeleton | 1) value... thread... bag...
///     thread  = point value...                   for each live pid; its locals that are not dead
///     bag     = γ(tokens + 1) { value... γ(count) }
///
/// The *skeleton* is the pid-tree of the active pids, with nothing in it but each one's new number. The data
/// follow under those numbers. Where the reduction orders the tree by itself, a pid's number is its position,
/// and symmetric values stay as they are. Otherwise the Namer chooses all numbers.
class ProgramCoder {
 public:
  ProgramCoder(const Net& net, Reduction reduction, Relations kept, const Interrupt& interrupt);
  ProgramCoder(const ProgramCoder&) = delete;

  /// The state must have no garbage. Valid until the next call.
  KeyView keyOf(const State& state);
  /// Throws KeyError.
  void decode(KeyView key, State& state);

  /// Those of the last state that got a key.
  const Names& names() const { return names_; }
  bool sawOrphan() const { return encoder_.sawOrphan(); }

 private:
  void chooseNames(const State& state);
  void nameByPosition();
  void write(CodeWriter& out, const State& state, const Domain& type, Value value);
  void writeBag(CodeWriter& out, const State& state, size_t place);
  void readThread(BitReader& in, State& state, uint32_t pid);

  const Net& net_;
  const bool hasPids_, byPosition_;
  const Net skeletonNet_;
  const KeyScheme scheme_;
  State skeleton_;
  KeyEncoder encoder_;
  KeyDecoder decoder_;
  Namer namer_;
  Names names_;
  std::vector<uint32_t> pidsByName_;
  CodeArena arena_;
  Code key_;
};

}  // namespace pidmc
