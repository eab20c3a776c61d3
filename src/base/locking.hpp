#pragma once

#include <mutex>

// Mutexes that Clang's -Wthread-safety can follow, which libstdc++'s are not.
#ifdef __clang__
#define PIDMC_THREADS(annotation) __attribute__((annotation))
#else
#define PIDMC_THREADS(annotation)
#endif
#define PIDMC_GUARDED_BY(mutex) PIDMC_THREADS(guarded_by(mutex))
#define PIDMC_REQUIRES(mutex) PIDMC_THREADS(requires_capability(mutex))
#define PIDMC_ACQUIRES(mutex) PIDMC_THREADS(acquire_capability(mutex))
/// For code that is safe for a reason that the analysis cannot see. Say which.
#define PIDMC_UNCHECKED_LOCKING PIDMC_THREADS(no_thread_safety_analysis)

namespace pidmc {

class PIDMC_THREADS(capability("mutex")) Mutex {
 public:
  void lock() PIDMC_THREADS(acquire_capability()) { mutex_.lock(); }
  bool try_lock() PIDMC_THREADS(try_acquire_capability(true)) { return mutex_.try_lock(); }
  void unlock() PIDMC_THREADS(release_capability()) { mutex_.unlock(); }

 private:
  std::mutex mutex_;
};

class PIDMC_THREADS(scoped_lockable) Lock {
 public:
  explicit Lock(Mutex& mutex) PIDMC_THREADS(acquire_capability(mutex)) : mutex_(mutex) { mutex.lock(); }
  Lock(Mutex& mutex, std::adopt_lock_t /*held*/) PIDMC_REQUIRES(mutex) : mutex_(mutex) {}
  Lock(const Lock&) = delete;
  ~Lock() PIDMC_THREADS(release_capability()) { mutex_.unlock(); }

 private:
  Mutex& mutex_;
};

}  // namespace pidmc
