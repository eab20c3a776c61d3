#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <random>

#include "search/supervisor.hpp"

namespace pidmc::deciding {

using Random = std::mt19937_64;

/// Real time, or a count of the looks at it, which gives the same results on every run and machine.
class WorkClock {
 public:
  static WorkClock real() { return {}; }
  static WorkClock counting() {
    WorkClock clock;
    clock.looks_ = std::make_shared<Clock::rep>(0);
    return clock;
  }

  Clock::time_point now() const { return looks_ ? Clock::time_point(kLook * ++*looks_) : Clock::now(); }

 private:
  /// About what the 16 steps between two looks of an inner loop take on a small model.
  static constexpr Clock::duration kLook = std::chrono::microseconds(4);

  std::shared_ptr<Clock::rep> looks_;  ///< copies share it
};

/// The time and memory of one attempt. Its clock starts when it is first asked, so that a short attempt on a
/// large net is not spent on setting up.
class Budget {
 public:
  Budget(Clock::duration time, size_t bytes, std::function<bool()> isPointless,
         WorkClock clock = WorkClock::real())
      : memory(bytes), clock_(std::move(clock)), time_(time), isPointless_(std::move(isPointless)) {}

  /// For polishing a trace, while another property may be waiting. Only a very large model meets the limit in
  /// real time.
  static Budget brief() {
    const Clock::time_point latest = Clock::now() + std::chrono::milliseconds(50);
    return {std::chrono::milliseconds(2), 0, [latest] { return Clock::now() > latest; },
            WorkClock::counting()};
  }

  Clock::duration left() {
    const Clock::time_point now = clock_.now();
    if (!end_) end_ = now + time_;
    return *end_ - now;
  }
  bool isSpent() { return left() <= Clock::duration() || isPointless_(); }
  /// For inner loops: it looks only now and then.
  bool isSpentNow() { return isSpent_ = isSpent_ || (++calls_ % 16 == 0 && isSpent()); }

  /// For one of `tasks` that are still to do. Most need far less than their share, so each gets more.
  Budget share(size_t tasks) {
    constexpr size_t kOverbooking = 3, kMostShares = 24;
    const size_t shares =
        std::clamp<size_t>((tasks + kOverbooking - 1) / kOverbooking + (tasks > 1), 1, kMostShares);
    return {left() / static_cast<Clock::rep>(shares), memory, isPointless_, clock_};
  }

  const size_t memory;

 private:
  WorkClock clock_;
  Clock::duration time_;
  std::function<bool()> isPointless_;
  std::optional<Clock::time_point> end_;
  unsigned calls_ = 0;
  bool isSpent_ = false;
};

/// The sizes of one restart after another. The right one is not known, so each power of four gets the same
/// amount of work.
class RestartSizes {
 public:
  RestartSizes(uint64_t smallest, uint64_t largest) {
    for (uint64_t size = smallest; size <= largest; size *= 4) classes_.push_back({size, size});
  }

  uint64_t next() {
    Class& chosen = *std::ranges::min_element(classes_, {}, &Class::workAfterNext);
    chosen.workAfterNext += chosen.size;
    return chosen.size;
  }

 private:
  struct Class {
    uint64_t size, workAfterNext;
  };
  std::vector<Class> classes_;
};

}  // namespace pidmc::deciding
