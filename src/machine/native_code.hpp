#pragma once

#include <memory>

#include "machine/runtime.hpp"

namespace pidmc::machine {

/// The same code as instructions of the processor, where pidmc was built with asmjit for x86-64 and the
/// system lets it have executable memory. It does what Runtime::run() does, only faster.
class NativeCode {
 public:
  NativeCode();
  NativeCode(const NativeCode&) = delete;
  ~NativeCode();

  /// Why there can be none; empty if there can.
  static std::string obstacle();

  /// Translates the units that are new. The code must not change while it runs.
  void translate(const Code& code);
  bool isReady() const { return enter_ != nullptr; }
  Address run(Runtime& runtime, uint32_t start) const {
    return enter_(&runtime, &runtime.frame, addresses_[start]);
  }

 private:
  struct Memory;

  std::unique_ptr<Memory> memory_;
  Address (*enter_)(Runtime*, Runtime::Frame*, const void*) = nullptr;
  std::vector<const void*> addresses_;  ///< by operation
};

}  // namespace pidmc::machine
