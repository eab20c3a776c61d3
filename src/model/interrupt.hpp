#pragma once

#include <atomic>
#include <exception>

namespace pidmc {

/// Thrown out of long work that was told to give up. Whatever was committed before it stands.
struct Interrupted : std::exception {
  const char* what() const noexcept override { return "interrupted"; }
};

/// Set by one thread to make the others give up.
class Interrupt {
 public:
  void raise() { raised_.store(true, std::memory_order_relaxed); }
  void lower() { raised_.store(false, std::memory_order_relaxed); }
  bool raised() const { return raised_.load(std::memory_order_relaxed); }
  void check() const {
    if (raised()) throw Interrupted();
  }

  static const Interrupt& never() {
    static const Interrupt instance;
    return instance;
  }

 private:
  std::atomic<bool> raised_ = false;
};

/// Returns false if `work` was interrupted.
template <class Work>
bool completes(const Work& work) {
  try {
    work();
    return true;
  } catch (const Interrupted&) {
    return false;
  }
}

}  // namespace pidmc
