#include <gmock/gmock.h>

#include <barrier>
#include <filesystem>
#include <fstream>

#include "storage/disk.hpp"
#include "storage/writer_claim.hpp"
#include "support/faulty_disk.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

using namespace std::chrono_literals;
using storage::OwnerRecord;
using storage::StoreError;
using storage::WriterClaim;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Fate = OwnerRecord::Fate;

class Claim : public testing::Test {
 protected:
  Claim() { std::filesystem::create_directories(folder_); }

  OwnerRecord thisProcess() const { return OwnerRecord::ofThisProcess(store_, 7, 0); }
  std::string pathOf(const OwnerRecord& record) const { return folder_ + "/" + record.name(); }
  OwnerRecord leaveRecordOfAnotherHost() const {
    OwnerRecord record = thisProcess();
    record.host = "node17";
    record.pid = 4211;
    const std::ofstream file(pathOf(record));
    return record;
  }

  Scratch scratch_;
  const std::string store_ = scratch_.fresh();
  const std::string folder_ = store_ + "/writers";
};

TEST_F(Claim, ASecondWriterIsToldWhoHasIt) {
  {
    const WriterClaim first(store_, {});
    EXPECT_THAT([&] { const WriterClaim second(store_, {}); },
                ThrowsMessage<StoreError>(HasSubstr(thisProcess().describe())));
    EXPECT_EQ(WriterClaim::ownerOf(store_), thisProcess().describe());
  }
  EXPECT_EQ(WriterClaim::ownerOf(store_), std::nullopt);
  EXPECT_TRUE(std::filesystem::is_empty(store_));
}

TEST_F(Claim, ASilentOwnerOnAnotherHostLosesItAfterOneLease) {
  const OwnerRecord silent = leaveRecordOfAnotherHost();
  std::string note;
  const auto start = Clock::now();
  const WriterClaim claim(store_, {.note = [&](const std::string& text) { note = text; }, .lease = 1s});
  EXPECT_GE(Clock::now() - start, 990ms);
  EXPECT_THAT(note, HasSubstr("process 4211 on node17"));
  EXPECT_FALSE(std::filesystem::exists(pathOf(silent)));
}

TEST_F(Claim, ASilentOwnerThatHoldsItsLockKeepsIt) {
  const std::string path = pathOf(leaveRecordOfAnotherHost());
  const storage::Descriptor file(path, O_RDWR);
  ASSERT_TRUE(storage::lockFile(file, path));
  EXPECT_THAT([&] { const WriterClaim claim(store_, {.lease = 50ms}); },
              ThrowsMessage<StoreError>(HasSubstr("process 4211 on node17")));
}

TEST_F(Claim, AnOwnerOnThisHostIsJudgedAtOnce) {
  const auto fateIf = [&](const std::function<void(OwnerRecord&)>& change) {
    OwnerRecord record = thisProcess();
    change(record);
    return OwnerRecord::parse(record.name())->fateSeenBy(thisProcess(), pathOf(record));
  };
  EXPECT_EQ(fateIf([](OwnerRecord& /*running*/) {}), Fate::Alive);
  EXPECT_EQ(fateIf([](OwnerRecord& gone) { gone.pid = (1 << 22) + 1; }), Fate::Dead);
  EXPECT_EQ(fateIf([](OwnerRecord& reused) { --reused.started; }), Fate::Dead);
  EXPECT_EQ(fateIf([](OwnerRecord& copied) { ++copied.inode; }), Fate::Dead);
  EXPECT_EQ(fateIf([](OwnerRecord& beforeRestart) { beforeRestart.boot = beforeRestart.beat = 1; }),
            Fate::Dead);
  EXPECT_EQ(fateIf([](OwnerRecord& namesake) { namesake.boot = 1; }), Fate::Unknown);
  EXPECT_EQ(fateIf([](OwnerRecord& contained) { contained.namespaces = 1; }), Fate::Unknown);
}

TEST_F(Claim, AWriterThatHasLostItChangesNothing) {
  WriterClaim claim(store_, {.lease = 20ms});
  claim.requireNotLost();
  storage::AppendFile log(store_ + "/log", 0);
  storage::OverwriteFile array(store_ + "/array");
  log.append("kept");
  std::filesystem::rename(folder_, scratch_.fresh());
  std::this_thread::sleep_for(20ms);

  const DiskImage before = readImage(store_);
  const auto refused = ThrowsMessage<StoreError>(HasSubstr("lost its claim"));
  EXPECT_THAT([&] { claim.requireNotLost(); }, refused);
  EXPECT_THAT([&] { log.append("more"); }, refused);
  EXPECT_THAT([&] { array.write(0, "more"); }, refused);
  EXPECT_THAT([&] { const storage::AppendFile cut(store_ + "/log", 1); }, refused);
  EXPECT_THAT([&] { storage::replaceFile(store_ + "/log", store_ + "/new", "other"); }, refused);
  EXPECT_THAT([&] { storage::removeTree(store_ + "/log"); }, refused);
  EXPECT_THAT([&] { storage::makeDirectory(store_ + "/share"); }, refused);
  EXPECT_EQ(readImage(store_), before);
}

/// Ranks other than 0 take no lock on the directory, so only the records keep these apart.
TEST_F(Claim, ContendersThatStartTogetherNeverOverlap) {
  constexpr int kContenders = 4, kRounds = 25;
  std::barrier together(kContenders);
  std::atomic<int> inside = 0, overlaps = 0, granted = 0;
  const auto contend = [&] {
    for (int round = 0; round < kRounds; ++round) {
      together.arrive_and_wait();
      try {
        const WriterClaim claim(store_, {.rank = 1});
        overlaps += ++inside != 1;
        std::this_thread::sleep_for(1ms);
        --inside;
        ++granted;
      } catch (const StoreError& error) {
        EXPECT_THAT(error.what(), HasSubstr("locked"));
      }
    }
  };
  std::vector<std::thread> threads(kContenders);
  for (std::thread& thread : threads) thread = std::thread(contend);
  for (std::thread& thread : threads) thread.join();
  EXPECT_EQ(overlaps, 0);
  EXPECT_GE(granted, kRounds);
}

}  // namespace
}  // namespace pidmc::test
