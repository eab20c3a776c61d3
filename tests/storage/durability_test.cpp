#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "run/verify.hpp"
#include "storage/index_policy.hpp"
#include "storage/visited_index.hpp"
#include "support/faulty_disk.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using testing::HasSubstr;

/// A run that outgrows its memory, stops twice, and ends with a trace and a temporal verdict.
class Durability : public testing::Test {
 protected:
  Durability() { std::filesystem::create_directory(root_); }

  Outcome goOn(std::optional<uint64_t> maxStates = {}) const {
    const RunSettings settings{{0, 1}, {maxStates}};
    return storage::StoreDirectory(store_).hasManifest() ? resumeRun(store_, settings)
                                                         : startRun(job_, Reduction::Auto, store_, settings);
  }

  Outcome runInStages() const {
    goOn(1500);
    goOn(3500);
    return goOn();
  }

  Verified verifyStore(bool deep = false) const {
    return verify(Store(storage::StoreDirectory(store_)), deep, Resources({0, 1}));
  }

  std::set<DiskImage> crashesDuring(const std::function<void()>& work) const {
    FaultyDisk disk(root_);
    disk.recordCrashes();
    work();
    return disk.crashes();
  }

  const TinyMemory tiny_;
  Scratch scratch_;
  const std::string root_ = scratch_.fresh();
  const std::string store_ = root_ + "/store";
  const Job job_ =
      withFormula(withFormula(exampleJob("kanban"), Property::Kind::Reachable, "count(out4) == 2"),
                  Property::Kind::Ctl, "AX !deadlock");
  const Outcome unbroken_ = startRun(job_);
};

TEST_F(Durability, ACrashAtAnyWriteSyncOrRenameLosesNothing) {
  const std::set<DiskImage> crashes = crashesDuring([&] { EXPECT_EQ(runInStages(), unbroken_); });
  EXPECT_GT(crashes.size(), 100);
  size_t number = 0, nested = 0;
  for (const DiskImage& crash : crashes) {
    writeImage(crash, root_);
    std::set<DiskImage> again{crash};
    if (number++ % 60 == 30) again = crashesDuring([&] { goOn(); });
    for (const DiskImage& image : again) {
      writeImage(image, root_);
      const FaultyDisk unsynced(root_);
      ASSERT_EQ(goOn(), unbroken_);
      ASSERT_EQ(verifyStore().indexed, unbroken_.states);
    }
    nested += again.size() - 1;
  }
  std::cout << crashes.size() << " crashes, and " << nested << " more during recovery\n";
}

TEST_F(Durability, AFailedWriteIsReportedAndTheStoreResumes) {
  size_t reported = 0;
  for (size_t attempt = 0;; ++attempt) {
    const size_t operation = attempt / 2;
    writeImage({}, root_);
    {
      FaultyDisk disk(root_);
      disk.failAt(operation, attempt % 2 == 0);
      try {
        ASSERT_EQ(runInStages(), unbroken_);
        if (disk.operations() <= operation) break;
      } catch (const storage::StoreError& error) {
        ASSERT_THAT(error.what(), HasSubstr("No space left")) << operation;
        ++reported;
      }
    }
    const FaultyDisk roomy(root_);
    ASSERT_EQ(goOn(), unbroken_) << operation;
  }
  EXPECT_GT(reported, 100);
  std::cout << reported << " failures reported\n";
}

TEST_F(Durability, AnyDamagedFileIsRepaired) {
  goOn(1500);
  for (const std::optional<uint64_t> states : {std::optional<uint64_t>(3500), std::optional<uint64_t>()}) {
    goOn(states);
    const DiskImage sound = readImage(root_);
    size_t repaired = 0;
    for (const auto& [name, content] : sound) {
      if (name.ends_with('/')) continue;
      std::vector<DiskImage> damaged(3, sound);
      damaged[0].erase(name);
      damaged[1][name].resize(content.size() / 2);
      damaged[2][name].resize(content.size() - std::min<size_t>(1, content.size()));
      for (size_t at = 0; at < content.size(); at += content.size() / 13 + 1)
        damaged.emplace_back(sound)[name][at] ^= 0x11;
      for (const DiskImage& image : damaged) {
        writeImage(image, root_);
        const FaultyDisk unsynced(root_);
        ASSERT_EQ(resumeRun(store_), unbroken_) << name;
        ASSERT_EQ(verifyStore().indexed, unbroken_.states) << name;
        ++repaired;
      }
    }
    EXPECT_GT(repaired, 80);
    writeImage(sound, root_);
  }
}

TEST_F(Durability, DamageThatIsMetOnTheWayIsRepairedInTheSameRun) {
  goOn(3500);
  RunSettings settings{{0, 1}};
  std::string told;
  settings.tell = [&](const std::string& line) { told += line; };
  settings.onVerdicts = [&, isFirst = true](const Store& /*store*/) mutable {
    std::fstream log(store_ + "/share-0-0/states.log", std::ios::in | std::ios::out | std::ios::binary);
    if (std::exchange(isFirst, false)) log.seekp(-100, std::ios::end).write("damage", 6);
  };
  EXPECT_EQ(resumeRun(store_, settings), unbroken_);
  EXPECT_THAT(told, HasSubstr("goes back to layer"));
  EXPECT_EQ(verifyStore(true).indexed, unbroken_.states);
}

TEST_F(Durability, ACrashWhileTheRunGoesBackLosesNoMore) {
  goOn(3500);
  DiskImage damaged = readImage(root_);
  std::string& log = damaged["store/share-0-0/states.log"];
  log[log.size() * 3 / 4] ^= 1;
  writeImage(damaged, root_);
  for (const DiskImage& crash : crashesDuring([&] { goOn(3600); })) {
    writeImage(crash, root_);
    const FaultyDisk unsynced(root_);
    ASSERT_EQ(goOn(), unbroken_);
    ASSERT_EQ(verifyStore().indexed, unbroken_.states);
  }
}

TEST_F(Durability, ADeletedIndexIsRebuilt) {
  goOn();
  std::filesystem::remove_all(store_ + "/share-0-0/visited");
  EXPECT_THROW(verifyStore(), storage::StoreError);
  EXPECT_EQ(goOn(), unbroken_);
  EXPECT_EQ(verifyStore(true).indexed, unbroken_.states);
}

TEST_F(Durability, VerifyFindsFiguresThatDoNotFitTheStates) {
  goOn();
  Store store(storage::StoreDirectory{store_});
  ++store.record.counters.firings[0];
  EXPECT_THROW(verify(store, true, Resources({})), storage::DamagedFile);
}

TEST_F(Durability, ANewerFormatIsRefusedByName) {
  goOn(100);
  DiskImage image = readImage(root_);
  image["store/manifest"][12] = image["store/manifest.copy"][12] = 9;
  writeImage(image, root_);
  EXPECT_THAT([&] { goOn(); },
              testing::ThrowsMessage<storage::StoreError>(HasSubstr("newer store format 9")));
  EXPECT_EQ(readImage(root_), image);
}

TEST_F(Durability, AFieldFromALaterVersionIsRefusedByName) {
  goOn(100);
  const storage::StoreDirectory directory(store_);
  std::string content = directory.readManifest().content;
  directory.writeManifest(content.replace(content.rfind("milliseconds"), 5, "micro"));
  EXPECT_THAT([&] { goOn(); },
              testing::ThrowsMessage<storage::StoreError>(HasSubstr("the field 'microseconds'")));
}

TEST(Traces, OneThatIsHalfBuiltIsKeptAtACheckpoint) {
  constexpr int64_t kSteps = 300'000;
  Scratch scratch;
  const std::string store = scratch.fresh();
  RunSettings settings{{0, 1}, {}, {.checkpointEvery = {}}};
  int checkpoints = 0;
  settings.onVerdicts = [&](const Store& live) {
    if (live.record.paths.depth != 0 && ++checkpoints == 2) throw std::domain_error("killed");
  };
  const Job job = withFormula(exampleJob("counter", "N=" + std::to_string(kSteps)), Property::Kind::Reachable,
                              "count(value(N)) == 1");
  EXPECT_THROW(startRun(job, Reduction::Auto, store, settings), std::domain_error);
  const uint64_t depth = Store(storage::StoreDirectory(store)).record.paths.depth;
  EXPECT_NE(depth, 0);
  settings.onVerdicts = [&](const Store& live) { EXPECT_LE(live.record.paths.depth, depth); };
  EXPECT_EQ(resumeRun(store, settings).traceLengths[0], kSteps);
  verify(Store(storage::StoreDirectory(store)), false, Resources({}));
}

/// Its runs lie in level 0, above which no new one can find a level.
TEST(StoreFormat, AReleasedIndexTakesInAndMergesMoreRuns) {
  Scratch scratch;
  const std::string share = scratch.fresh();
  writeImage(readImage(PIDMC_SOURCE_DIR "/tests/data/stores/1-packed/share-0-0"), share);
  storage::VisitedIndex index(share, size_t{1} << 20);
  const uint64_t released = index.size();
  ASSERT_NE(released, 0);
  constexpr uint64_t kRuns = 80;
  for (uint64_t run = 1; run <= kRuns; ++run) {
    const std::array keys = {run, ~run};
    const std::string file = index.freshIncomingDirectory() + "/run.sst";
    storage::VisitedIndex::FileWriter writer(index, file);
    writer.add(keys.data(), keys.size(), 1);
    writer.finish();
    index.ingest({file}, keys.size());
    index.merge(0, 2, [] {});
    ASSERT_LT(index.runs(), storage::kIndexLevels);
  }
  uint64_t keys = 0;
  index.forEach([&](KeyView /*key*/) { ++keys; });
  EXPECT_EQ(keys, released + 2 * kRuns);
}

TEST(StoreFormat, EveryReleasedStoreResumes) {
  Scratch scratch;
  const auto table = readTable("stores/expected.csv");
  ASSERT_GE(table.size(), 5);
  for (const auto& row : table) {
    const std::string store = scratch.fresh();
    writeImage(readImage(PIDMC_SOURCE_DIR "/tests/data/stores/" + row[0]), store);
    EXPECT_LT(verify(Store(storage::StoreDirectory(store)), true, Resources({})).states, std::stoull(row[1]))
        << row[0];
    const Outcome found = resumeRun(store);
    EXPECT_EQ(std::pair(found.states, found.edges), std::pair(std::stoul(row[1]), std::stoul(row[2])))
        << row[0];
    EXPECT_EQ(verify(Store(storage::StoreDirectory(store)), true, Resources({})).indexed, found.states)
        << row[0];
  }
}

}  // namespace
}  // namespace pidmc::test
