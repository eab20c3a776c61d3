#include <gmock/gmock.h>

#include <filesystem>
#include <random>

#include "storage/visited_index.hpp"
#include "support/faulty_disk.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using testing::HasSubstr;

constexpr uint64_t kMebibyte = uint64_t{1} << 20;

class FreeSpace : public testing::Test {
 protected:
  /// Starts the job with that much free space, and returns what the disk had no room for.
  std::string shortageOf(const Job& job, uint64_t free) {
    disk_.setFreeSpace(free);
    Runner runner(Cluster::solo(),
                  {.tuning = {0, 1}, .tell = [&](const std::string& line) { told_ += line; }});
    runner.create(job, Reduction::Auto, store_);
    EXPECT_EQ(runner.proceed(), Pause::DiskNearlyFull);
    disk_.setFreeSpace(uint64_t{1} << 40);
    return runner.shortage().value().purpose;
  }

  static std::string made(const std::string& path) {
    std::filesystem::create_directory(path);
    return path;
  }

  Scratch scratch_;
  const std::string root_ = made(scratch_.fresh()), store_ = root_ + "/store";
  FaultyDisk disk_{root_};
  std::string told_;
};

TEST_F(FreeSpace, ARunStopsAtACheckpointBeforeTheDiskIsFull) {
  EXPECT_EQ(shortageOf(exampleJob("counter", "N=300000"), 100'000), "the next states");
  EXPECT_EQ(resumeRun(store_).states, 300'001);
}

TEST_F(FreeSpace, TheIndexIsNotStartedWithoutRoom) {
  EXPECT_THAT(shortageOf(exampleJob("counter", "N=1500000"), 7 * kMebibyte), HasSubstr("index"));
  EXPECT_FALSE(storage::VisitedIndex::existsIn(store_ + "/share-0-0"));
  EXPECT_EQ(resumeRun(store_).status, "complete");
}

TEST_F(FreeSpace, TheGraphIsNotStartedWithoutRoom) {
  // 454,475 states and 3,979,850 edges make a graph of 38 MiB.
  const Job job = withFormula(exampleJob("kanban", "N=4"), Property::Kind::Ctl, "AX !deadlock");
  EXPECT_THAT(shortageOf(job, 37 * kMebibyte), HasSubstr("graph"));
  EXPECT_EQ(storage::treeSize(store_ + "/graph"), 0);
  disk_.setFreeSpace(41 * kMebibyte);
  EXPECT_EQ(resumeRun(store_).verdicts, std::vector<std::string>{"true"});
}

TEST_F(FreeSpace, ASearchWarnsOfAGraphThatWillNotFit) {
  disk_.setFreeSpace(16 * kMebibyte);
  Runner runner(
      Cluster::solo(),
      {.tuning = {0, 1}, .limits = {400'000}, .tell = [&](const std::string& line) { told_ += line; }});
  runner.create(withFormula(exampleJob("kanban", "N=4"), Property::Kind::Ctl, "AG EF deadlock"),
                Reduction::Auto, store_);
  EXPECT_EQ(runner.proceed(), Pause::StateLimit);
  EXPECT_THAT(told_, HasSubstr("need a graph on disk"));
}

/// RocksDB itself is the reference: what it writes must stay within what was announced.
TEST_F(FreeSpace, AMergeTakesNoMoreThanWasSetAside) {
  storage::VisitedIndex index(root_, kMebibyte);
  std::mt19937_64 random(1);
  size_t merges = 0;
  for (int run = 0; run < 50; ++run) {
    std::vector<uint64_t> keys(2000 + random() % 2000);
    std::generate(keys.begin(), keys.end(), [&] { return random() | uint64_t{1} << 63; });
    std::sort(keys.begin(), keys.end());
    const std::string file = index.freshIncomingDirectory() + "/run.sst";
    storage::VisitedIndex::FileWriter writer(index, file);
    writer.add(keys.data(), keys.size(), 1);
    writer.finish();
    index.ingest({file}, keys.size());
    constexpr uint64_t kManyLookups = 1'000'000;
    const uint64_t setAside = index.roomToMerge(kManyLookups);
    const DiskImage before = readImage(root_ + "/visited");
    index.merge(kManyLookups, 2, [] {});
    uint64_t written = 0;
    for (const auto& [name, content] : readImage(root_ + "/visited")) {
      if (name.ends_with(".sst") && !before.contains(name)) written += content.size();
    }
    merges += written != 0;
    EXPECT_LE(written, setAside) << run;
    EXPECT_GE(written, setAside / 2) << run;
  }
  EXPECT_GE(merges, 2);
}

}  // namespace
}  // namespace pidmc::test
