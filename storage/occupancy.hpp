#pragma once

#include <mutex>

namespace pidmc::storage {

/// Times how long several threads of this process have been at work together. All other time is what more
/// cores cannot shorten. The thread that leads a run counts as at work unless it says otherwise.
class Occupancy {
 public:
  static double sharedSeconds();

  /// A scope in which a thread that helps is at work.
  struct Working {
    Working() { change(1); }
    Working(const Working&) = delete;
    ~Working() { change(-1); }
  };

  /// A scope in which a thread at work waits for another.
  struct Waiting {
    Waiting() { change(-1); }
    Waiting(const Waiting&) = delete;
    ~Waiting() { change(1); }
  };

 private:
  static void change(int threads);
};

/// Locks, and counts as waiting if it has to.
template <class Lockable>
std::unique_lock<Lockable> lockOrWait(Lockable& mutex) {
  std::unique_lock lock(mutex, std::try_to_lock);
  if (!lock) {
    const Occupancy::Waiting waiting;
    lock.lock();
  }
  return lock;
}

}  // namespace pidmc::storage
