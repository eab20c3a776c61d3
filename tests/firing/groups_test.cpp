#include <gtest/gtest.h>

#include <numeric>
#include <set>

#include "firing/groups.hpp"
#include "firing/state_space.hpp"
#include "formats/read.hpp"
#include "support/random_models.hpp"

namespace pidmc::test {
namespace {

using LabelledKeys = std::set<std::pair<std::vector<uint64_t>, uint32_t>>;

struct KeyCollector final : SuccessorSink {
  KeyCollector() : SuccessorSink(1) {}
  void receive(const uint64_t* keys, const uint32_t* transitions, size_t count) override {
    for (size_t index = 0; index < count; ++index) {
      const KeyView key = trimmed({keys + index * width(), width()});
      found.emplace(std::vector(key.begin(), key.end()), transitions[index]);
    }
  }
  LabelledKeys take() {
    flush();
    return std::exchange(found, {});
  }

  LabelledKeys found;
};

class GroupWalk {
 public:
  explicit GroupWalk(const std::string& model)
      : net_(readNet({"model", model})),
        space_(net_, Reduction::Auto, relationsIn(net_)),
        engine_(space_.engine()),
        groups_(space_.unfolding() != nullptr ? TransitionGroups::byBinding(net_, *space_.unfolding())
                                              : TransitionGroups::byTransition(net_)),
        firings_(net_.transitions.size()) {}

  void walk(Dice& dice, uint64_t& independentPairs) {
    std::vector<uint64_t> key = space_.initialKey();
    for (int step = 0; step < 12; ++step) {
      engine_->load(key);
      const uint64_t edges = engine_->expand({}, Edges::UpToSymmetry, sink_, firings_.data());
      const LabelledKeys whole = sink_.take();
      if (whole.empty() || edges > 100) return;
      const Look before = lookAt(key);
      LabelledKeys joined;
      for (size_t group = 0; group < groups_.all.size(); ++group) {
        for (const auto& successor : before.successors[group]) {
          ASSERT_EQ(successor.second, groups_.all[group].transition);
          joined.insert(successor);
          expectOnlyWritesChange(groups_.all[group], before, lookAt(successor.first), independentPairs);
        }
      }
      ASSERT_EQ(joined, whole);
      ASSERT_EQ(std::accumulate(before.edges.begin(), before.edges.end(), uint64_t{0}), edges);
      key = std::next(whole.begin(), static_cast<ptrdiff_t>(dice.below(whole.size())))->first;
    }
  }

 private:
  struct Look {
    std::vector<uint64_t> edges;
    std::vector<LabelledKeys> successors;
    std::vector<Value> parts;  ///< the tokens or threads in each
  };

  Look lookAt(const std::vector<uint64_t>& key) {
    engine_->load(key);
    Look look;
    for (uint32_t group = 0; group < groups_.all.size(); ++group) {
      look.edges.push_back(engine_->expand({group}, Edges::UpToSymmetry, sink_, firings_.data()));
      look.successors.push_back(sink_.take());
    }
    const State& state = engine_->state();
    if (const auto& layout = space_.format().layout) {
      for (const Slot& slot : layout->slots)
        look.parts.push_back(state.places[slot.place].countOf(slot.values.data()));
    } else {
      for (const Bag& bag : state.places) look.parts.push_back(bag.total());
      look.parts.push_back(state.threads());
    }
    return look;
  }

  void expectOnlyWritesChange(const TransitionGroups::Group& fired, const Look& before, const Look& after,
                              uint64_t& independentPairs) const {
    const auto isWritten = [&](uint32_t part) { return std::ranges::binary_search(fired.writes, part); };
    ASSERT_EQ(before.parts.size(), groups_.parts);
    for (uint32_t part = 0; part < groups_.parts; ++part)
      EXPECT_TRUE(isWritten(part) || before.parts[part] == after.parts[part]) << "part " << part;
    for (size_t group = 0; group < groups_.all.size(); ++group) {
      if (std::ranges::any_of(groups_.all[group].reads, isWritten)) continue;
      EXPECT_EQ(before.edges[group], after.edges[group]) << "group " << group;
      ++independentPairs;
    }
  }

  const Net net_;
  const StateSpace space_;
  const std::unique_ptr<Engine> engine_;
  const TransitionGroups groups_;
  std::vector<uint64_t> firings_;
  KeyCollector sink_;
};

TEST(Groups, ShareOutTheEdgesAndTouchOnlyTheirParts) {
  for (int kind = 0; kind < 3; ++kind) {
    Dice dice(kind);
    uint64_t independentPairs = 0;
    for (int count = 0; count < 80 && !HasFailure(); ++count) {
      std::string model = kind == 0   ? randomDataModel(dice)
                          : kind == 1 ? randomThreadModel(dice, {static_cast<uint8_t>(count % 16)})
                                      : randomFamilyModel(dice, {static_cast<uint8_t>(count % 4)});
      if (kind != 2 && count % 3 == 0) model += "priority t1 > t3;";
      SCOPED_TRACE(model);
      try {
        GroupWalk(model).walk(dice, independentPairs);
      } catch (const ModelError&) {
        continue;
      }
    }
    EXPECT_GT(independentPairs, 200) << kind;
  }
}

}  // namespace
}  // namespace pidmc::test
