#include <gtest/gtest.h>

#include "support/runs.hpp"
#include "temporal/fixed_point_memo.hpp"

namespace pidmc::test {
namespace {

TEST(FixedPointMemo, FindsSavedSetsByNameInAnyOrder) {
  constexpr uint64_t kNodes = 1'000'000;
  Scratch scratch;
  const std::string path = scratch.fresh();
  storage::PagePool pool(size_t{1} << 22, scratch.fresh());
  int computed = 0;
  const auto recall = [&](FixedPointMemo& memo, const std::string& name, uint64_t node) {
    const NodeSet set = memo.recall(name, kNodes, [&] {
      ++computed;
      NodeSet fresh(pool, kNodes);
      fresh.add(node);
      return fresh;
    });
    return set.count() == 1 && set.has(node);
  };
  storage::SavedArray saved;
  {
    FixedPointMemo memo(pool, {pool, path, 1, {}});
    EXPECT_TRUE(recall(memo, "EF(0)", 7) && recall(memo, "EG(0)", kNodes - 1));
    saved = memo.save();
  }
  FixedPointMemo memo(pool, {pool, path, 1, saved});
  EXPECT_TRUE(recall(memo, "EF(1)", 9) && recall(memo, "EG(0)", kNodes - 1) && recall(memo, "EF(0)", 7));
  EXPECT_EQ(computed, 3);
}

}  // namespace
}  // namespace pidmc::test
