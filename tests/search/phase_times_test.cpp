#include <gtest/gtest.h>

#include <latch>

#include "search/supervisor.hpp"
#include "storage/thread_pool.hpp"

namespace pidmc::test {
namespace {

// The members wait for one another, since on a busy machine nothing else makes them work at the same time.
TEST(Threads, APhaseCountsAsAloneUnlessTwoWorkTogether) {
  constexpr std::chrono::milliseconds kWork(5);
  Supervisor supervisor({});
  storage::ThreadPool threadPool(2);
  supervisor.setPhase("alone");
  std::this_thread::sleep_for(kWork);
  supervisor.setPhase("together");
  std::latch started(2), done(2);
  threadPool.run([&](size_t /*member*/) {
    started.arrive_and_wait();
    std::this_thread::sleep_for(kWork);
    done.arrive_and_wait();
  });

  const std::vector<PhaseTime> times = supervisor.phaseTimes();
  ASSERT_EQ(times.size(), 3);
  EXPECT_EQ(times[1].secondsAlone, times[1].seconds);
  EXPECT_GE(times[2].seconds - times[2].secondsAlone, 0.004);
}

}  // namespace
}  // namespace pidmc::test
