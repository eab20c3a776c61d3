#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "firing/state_space.hpp"
#include "formats/read.hpp"
#include "model/garbage.hpp"
#include "support/random_models.hpp"
#include "support/reference_data.hpp"
#include "support/runs.hpp"

namespace pidmc::test {
namespace {

/// Declares a type for each level of nesting, and returns the outermost one's name.
std::string nestedType(Dice& dice, int depth, bool withMaps, std::string& model) {
  if (depth == 0 || dice.oneIn(6))
    return dice.pick<std::string>({"pid", "pid", "pid?", "S", "S?", "T", "bool"});
  const std::string inner = nestedType(dice, depth - 1, withMaps, model);
  std::string type;
  switch (dice.below(6)) {
    case 0:
      type = fmt::format("record {{ a: {}, b: {} }}", inner, nestedType(dice, depth - 1, withMaps, model));
      break;
    case 1: type = "queue[2] of " + inner; break;
    case 2:
      type =
          fmt::format("[{}] {}", dice.pick<std::string>({"S", "T", "T?", "bool", "Pair", "set of T"}), inner);
      break;
    case 3: type = (withMaps ? "[pid] " : "[T] ") + inner; break;
    default: type = "set of " + nestedType(dice, depth - 1, false, model);
  }
  const std::string name = fmt::format("N{}", model.size());
  model += fmt::format("type {} = {};\n", name, type);
  return dice.oneIn(5) ? name + "?" : name;
}

/// Fills states with random values. With one seed, it makes the same ones but for the names that it is given.
class Filler {
 public:
  Filler(State& state, uint64_t seed, std::vector<Value> pids, std::vector<std::vector<Value>> symmetric)
      : state_(state),
        pool_(*state.pool),
        dice_(seed),
        pids_(std::move(pids)),
        symmetric_(std::move(symmetric)) {}

  void fill() {
    const Net& net = *state_.net;
    for (const SharedVariable& variable : net.variables) state_.cells.push_back(value(variable.domain));
    for (const Value pid : pids_) {
      if (pid == 1 || !state_.pids[pid].live) continue;
      state_.addFrame(pid, dice_.below(net.points.size()));
      state_.cells[state_.pids[pid].frame] = value(net.processes[0].locals[0].domain);
    }
    for (size_t count = dice_.below(3); count > 0; --count) {
      const std::vector<Domain>& columns = net.places[0].columns;
      const Value token[] = {value(columns[0]), value(columns[1])};
      state_.places[0].add(token, 1);
    }
  }

 private:
  Value renamed(const Domain& type, Value original) {
    return pool_.renamed(pool_, type, original,
                         [&](const Domain& kind, Value name) { return symmetric_[kind.enumeration][name]; });
  }

  Value value(const Domain& type) {
    if (type.optional && dice_.oneIn(3)) return kNull;
    if (type.isPid()) return dice_.pick(pids_);
    if (!type.isComposite()) return renamed(type, static_cast<Value>(dice_.below(type.high + 1)));
    ValuePool::List parts;
    if (type.kind == Domain::Kind::Record) {
      for (const Domain& field : type.shape->parts) parts.push_back(value(field));
      return pool_.list(parts);
    }
    if (type.kind == Domain::Kind::Array) {
      Value array = pool_.filledArray(type, value(type.element()));
      for (size_t count = dice_.below(3); count > 0; --count) {
        const Value index = value(type.index());
        array = pool_.withEntry(type, array, type.isMap() ? index : pool_.rankOf(type.index(), index),
                                value(type.element()));
      }
      return array;
    }
    for (size_t count = dice_.below(3); count > 0; --count) parts.push_back(value(type.element()));
    return type.kind == Domain::Kind::Set ? pool_.set(type.element(), parts) : pool_.list(parts);
  }

  State& state_;
  ValuePool& pool_;
  Dice dice_;
  std::vector<Value> pids_;
  std::vector<std::vector<Value>> symmetric_;
};

std::vector<Value> shuffledRange(Dice& dice, Value first, size_t count) {
  std::vector<Value> values(count);
  std::iota(values.begin(), values.end(), first);
  for (size_t left = count; left > 1; --left) std::swap(values[left - 1], values[dice.below(left)]);
  return values;
}

TEST(ProgramKeys, AreEqualExactlyForEquivalentStatesWithNestedValues) {
  Dice dice(31 + 1000 * GTEST_FLAG_GET(random_seed));
  size_t folded = 0, apart = 0;
  for (int round = 0; round < 48; ++round) {
    std::string model = "type S = symmetric 3; type T = symmetric 2; type Pair = record { a: T, b: T };\n";
    const std::string types[] = {nestedType(dice, 3, true, model), nestedType(dice, 2, true, model),
                                 nestedType(dice, 2, false, model)};
    model += fmt::format(
        "type V = record {{ v: {} }}; var x: V?;\nprocess P(l: {}) {{ skip; x = x; l = l; }}\nplace "
        "box({}, pid?);",
        types[0], types[1], types[2]);
    SCOPED_TRACE(model);
    const FewHashBits few(round % 4 == 3 ? 0x103 : ~uint64_t{0});
    const Net net = readNet({"test.tnet", model});
    const Relations kept{static_cast<uint8_t>(round % 16)};
    const StateSpace space(net, round % 16 == 15 ? Reduction::Complete : Reduction::Auto, kept);
    const StateSpace other(net, static_cast<Reduction>(round % 3), kept);
    std::map<std::vector<uint64_t>, std::string> classes;
    std::map<std::string, std::vector<uint64_t>> keys;
    const auto keyOf = [](Engine& coder, const State& state) {
      const KeyView key = trimmed(coder.encode(state, nullptr));
      return std::vector(key.begin(), key.end());
    };
    const auto encoder = space.engine(), decoder = space.engine(), otherEncoder = other.engine(),
               otherDecoder = other.engine();
    for (uint64_t trial = 0; trial < 24; ++trial) {
      State state(net);
      state.addPid(0, 1, true);
      for (uint32_t count = 1; count < 5; ++count) state.addChild(dice.oneIn(4) ? count : 1, count % 2 == 0);
      // The pids 3 and 5 are live, and 2 and 4 have ended.
      const Value live = dice.oneIn(2) ? 3 : 5, ended = dice.oneIn(2) ? 2 : 4;
      std::vector<std::vector<Value>> symmetric{shuffledRange(dice, 0, 3), shuffledRange(dice, 0, 2)};
      Filler(state, 100 * round + trial / 6, {1, live, 8 - live, ended, 6 - ended}, symmetric).fill();
      const std::string name = reference::classOf(reference::snapshotOf(state), {3, 2}, kept);
      collectGarbage(state);
      const std::vector<uint64_t> key = keyOf(*encoder, state), otherKey = keyOf(*otherEncoder, state);
      ++(keys.contains(name) ? folded : apart);
      ASSERT_EQ(classes.emplace(key, name).first->second, name) << trial;
      ASSERT_EQ(keys.emplace(name, key).first->second, key) << trial;
      decoder->load(key);
      ASSERT_EQ(keyOf(*encoder, decoder->state()), key) << trial;
      otherDecoder->load(otherKey);
      ASSERT_EQ(keyOf(*otherEncoder, otherDecoder->state()), otherKey) << trial;
      ASSERT_EQ(keyOf(*encoder, otherDecoder->state()), key) << trial;
    }
  }
  EXPECT_GE(std::min(folded, apart), 200);
}

TEST(ProgramKeys, LeaveOutGarbageThatWasNotCollected) {
  const Net net = readNet({"test.tnet", "var marked: [pid] bool;"});
  const StateSpace space(net, Reduction::Auto, {});
  State state = State::initial(net);
  state.cells[0] = state.pool->map(0, {{state.addChild(1, false), 1}});
  const auto encoder = space.engine();
  EXPECT_TRUE(std::ranges::equal(encoder->encode(state, nullptr), space.initialKey()));
}

}  // namespace
}  // namespace pidmc::test
