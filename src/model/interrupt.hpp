#pragma once

#include <atomic>
#include <exception>
#include <functional>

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

  /// Work whose memory cannot be planned calls this as it grows. It may be empty, and throws if so many bytes
  /// more would pass the cap.
  std::function<void(size_t)> requireRoom;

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
