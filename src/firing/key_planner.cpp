#include "firing/key_planner.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <random>
#include <utility>

#include "firing/key_sampler.hpp"
#include "machine/cell_states.hpp"
#include "machine/machine.hpp"

namespace pidmc {
namespace {

using machine::KeyPlan;

/// Beyond these a state is so large that the interpreter is not much slower.
constexpr uint32_t kMostNodes = 4096, kMostRows = 4096;
constexpr size_t kMostLabels = 255;

/// Doubles the room for nodes and that for rows in turn, for as long as the cells hold them.
void findLargestRoom(const Net& net, KeyPlan& plan, Reduction reduction, Relations kept) {
  const auto fits = [&](machine::Room room) {
    try {
      return machine::CellMap(net, plan, reduction, kept, room).end > 0;
    } catch (const machine::Obstacle&) {
      return false;
    }
  };
  for (bool grew = true; std::exchange(grew, false);) {
    for (int times = 0; times < 2 && plan.mostRows < kMostRows && fits({plan.mostNodes, 2 * plan.mostRows});
         ++times, grew = true)
      plan.mostRows *= 2;
    if (plan.mostNodes < kMostNodes && (plan.mostRows >= plan.mostNodes || !grew) &&
        fits({2 * plan.mostNodes, plan.mostRows})) {
      plan.mostNodes *= 2;
      grew = true;
    }
  }
}

/// The labels that a walk on the machine meets, if they are few, and naming them is shorter.
std::vector<uint64_t> usualLabels(machine::Machine& machine) {
  // A longer label, with the number before it, might not fit a word.
  constexpr size_t kLongestUsualLabel = 56, kSteps = 1500, kFewestBitsSaved = 3;
  // The machine may give a state up only after thousands of paths.
  constexpr size_t kMostFailures = 8;
  std::map<uint64_t, uint32_t> lengths;
  std::mt19937_64 random(1);
  std::vector<uint64_t> initial, key;
  size_t work = 0, failures = 0;
  try {
    if (machine.encode(State::initial(machine.map().net), initial)) return {};
    for (size_t step = 0; step < kSteps && work < kSampledAttempts / 4 && lengths.size() <= kMostLabels;
         ++step) {
      machine.load(key.empty() || step % kLongestWalk == 0 ? key = initial : key);
      if (machine.coder().nodes().empty() && step == 0) return {};
      for (const machine::Forest::Node& node : machine.coder().nodes()) {
        if (node.label.length < kLongestUsualLabel) lengths.emplace(node.label.key, node.label.length);
      }
      key.clear();
      if (machine.expand(true, true) != machine::kDone) {
        if (++failures > kMostFailures) break;
        continue;
      }
      uint64_t seen = 0;
      machine.successors().forEach([&](KeyView successor, uint32_t /*transition*/) {
        if (random() % ++seen == 0) key.assign(successor.begin(), successor.end());
      });
      work += seen * machine.coder().nodes().size() / 8;
    }
  } catch (const machine::NeedsRoom&) {
    return {};
  }
  std::vector<uint64_t> labels;
  size_t bits = 0;
  for (const auto& [label, length] : lengths) {
    labels.push_back(label);
    bits += length;
  }
  const bool pays = labels.size() <= kMostLabels &&
                    bits >= labels.size() * (std::bit_width(labels.size()) + kFewestBitsSaved);
  return pays ? labels : std::vector<uint64_t>();
}

void requireShape(const Net& net, const KeyPlan& plan) {
  size_t numbers = net.variables.size();
  for (const Process& process : net.processes) numbers += process.locals.size();
  bool fits = plan.places.size() == net.places.size() && plan.labels.size() <= kMostLabels &&
              plan.mostNodes <= kMostNodes && plan.mostRows <= kMostRows;
  for (size_t index = 0; fits && index < net.places.size(); ++index) {
    const size_t columns = net.places[index].columns.size();
    const KeyPlan::Place& place = plan.places[index];
    numbers += columns;
    fits = place.countBits >= 1 && place.countBits <= kMostCountBits &&
           (place.isTable || place.keys.empty()) &&
           std::ranges::adjacent_find(place.keys, std::greater_equal()) == place.keys.end() &&
           (place.keys.empty() || place.keys.back() < columns);
  }
  fits =
      fits && plan.numbers.size() == numbers && std::ranges::all_of(plan.numbers, [](KeyPlan::Numbers guess) {
        return guess.bits >= 1 && guess.bits <= kMostNumberBits;
      });
  if (!fits) throw KeyError("the plan of the keys does not fit the model");
}

}  // namespace

std::variant<PlannedKeys, machine::Obstacle> planKeys(const Net& net, Reduction reduction, Relations kept) {
  KeyPlan plan = guessPlan(net, reduction);
  findLargestRoom(net, plan, reduction, kept);
  try {
    machine::Machine trial(net, plan, reduction, kept, machine::smallestRoom(net, plan), Interrupt::never());
    plan.labels = usualLabels(trial);
    requireShape(net, plan);
    return PlannedKeys{plan, trial.codeBytes()};
  } catch (const machine::Obstacle& obstacle) {
    return obstacle;
  }
}

uint64_t requireFit(const Net& net, const KeyPlan& plan, Reduction reduction, Relations kept) {
  requireShape(net, plan);
  try {
    return machine::Machine(net, plan, reduction, kept, machine::smallestRoom(net, plan), Interrupt::never())
        .codeBytes();
  } catch (const machine::Obstacle& obstacle) {
    throw KeyError(std::string("the plan of the keys does not fit the model: ") + obstacle.what());
  }
}

std::vector<machine::Obstacle> obstaclesIn(const Net& net, const KeyPlan& plan, Reduction reduction,
                                           Relations kept) {
  return machine::Machine(net, plan, reduction, kept, machine::smallestRoom(net, plan), Interrupt::never())
      .obstacles();
}

}  // namespace pidmc
