#include <gmock/gmock.h>

#include "run/state_query.hpp"
#include "run/verify.hpp"
#include "search/serialisation.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

/// A stopped run whose manifest says that its reduction keeps only LTL without X.
TEST(Preserved, WhatAStoreHasGivenUpIsRefused) {
  Job job = textJob("place p; init p * 50; transition t { take p; } transition dead { take p * 99; }", true);
  job = withFormula(withFormula(job, Property::Kind::Ltl, "F deadlock"), Property::Kind::Ltl, "X F deadlock");
  job = withFormula(job, Property::Kind::Ctl, "AF deadlock");
  job = withFormula(job, Property::Kind::Invariant, "count(p) <= 50");
  Scratch scratch;
  const storage::StoreDirectory directory(scratch.fresh());
  startRun(job, Reduction::Auto, directory.path(), {{0, 1}, {.maxDepth = 3}});
  RunRecord record = readRecord(directory);
  EXPECT_TRUE(record.preserved.counts && record.preserved.logics == Preserved::kEveryLogic);
  record.preserved = {false, {}, Preserved::kLtlWithoutNext};
  directory.writeManifest(toBytes(record));

  EXPECT_THAT(resumeRun(directory.path()).verdicts,
              testing::ElementsAre("true", "unknown", "unknown", "unknown"));
  const Store store(directory);
  EXPECT_THAT(Summary(store).verdicts[2].reason, testing::HasSubstr("does not preserve CTL"));
  EXPECT_THAT(Summary(store).neverFired, testing::IsEmpty());
  const auto refused = testing::ThrowsMessage<InputError>(testing::HasSubstr("this store's reduction"));
  EXPECT_THAT([&] { warningsOf(store, {.where = "deadlock"}); }, refused);
  EXPECT_THAT([&] { verify(store, true, Resources({})); }, refused);
  EXPECT_EQ(verify(store, false, Resources({})).states, 51);
}

}  // namespace
}  // namespace pidmc::test
