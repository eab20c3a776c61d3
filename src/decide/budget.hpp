#pragma once

#include <algorithm>
#include <functional>
#include <random>

#include "search/supervisor.hpp"

namespace pidmc::deciding {

using Random = std::mt19937_64;

/// The time and memory of one attempt. Its clock starts when it is first asked, so that a short attempt on a
/// large net is not spent on setting up.
class Budget {
 public:
  Budget(Clock::duration time, size_t bytes, std::function<bool()> isPointless)
      : memory(bytes), time_(time), isPointless_(std::move(isPointless)) {}

  Clock::duration left() {
    const Clock::time_point now = Clock::now();
    if (!end_) end_ = now + time_;
    return *end_ - now;
  }
  bool isSpent() { return left() <= Clock::duration() || isPointless_(); }
  /// For inner loops: it looks only now and then.
  bool isSpentNow() { return isSpent_ = isSpent_ || (++calls_ % 16 == 0 && isSpent()); }

  /// For one of `ways` things that are still to do. Most need far less than their share, so each gets more.
  Budget share(size_t ways) {
    constexpr size_t kOverbooking = 3, kMostWays = 24;
    const size_t shares =
        std::clamp<size_t>((ways + kOverbooking - 1) / kOverbooking + (ways > 1), 1, kMostWays);
    return {left() / static_cast<Clock::rep>(shares), memory, isPointless_};
  }

  const size_t memory;

 private:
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
