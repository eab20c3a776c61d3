#include "firing/state_space.hpp"

#include <algorithm>

#include "firing/key_planner.hpp"
#include "firing/machine_engine.hpp"
#include "firing/packed_engine.hpp"

namespace pidmc {
namespace {

void refuseUnorderedSpawns(const Net& net, const KeyFormat& format) {
  const std::optional<Position> loop = net.spawnsByPid || keepsHierarchicalOrder(format.reduction)
                                           ? net.spawnsByPid
                                           : net.spawnsBySymmetricValue;
  if (!loop || !format.relations.has(Relations::kPrevSibling | Relations::kElderSibling)) return;
  throw InputError(
      net.sources[loop->source], loop->offset,
      "this loop makes pids in the order of values that have none, and this run keeps the order of "
      "siblings; use the reduction 'auto', and neither prev_sibling nor elder_sibling");
}

}  // namespace

StateSpace::StateSpace(const Net& net, Reduction reduction, Relations used, const Interrupt& interrupt)
    : format_{reduction, keptRelations(reduction, used)}, scheme_(net, reduction, format_.relations) {
  refuseUnorderedSpawns(net, format_);
  auto unfolded = unfold(net, {.interrupt = &interrupt});
  interrupt.check();
  if (auto* flat = std::get_if<FlatNet>(&unfolded)) {
    flat_ = std::move(*flat);
    format_.layout = chooseLayout(flat_);
    tables_ = std::make_unique<EnablingTables>(flat_, *format_.layout);
    return;
  }
  auto plan = planKeys(net, reduction, format_.relations);
  if (const auto* obstacle = std::get_if<machine::Obstacle>(&plan)) {
    slowPath_ = {obstacle->at, obstacle->what()};
  } else {
    PlannedKeys& planned = std::get<PlannedKeys>(plan);
    format_.plan = std::move(planned.plan);
    codeBytes_ = planned.codeBytes;
  }
}

StateSpace::StateSpace(const Net& net, KeyFormat format)
    : format_(std::move(format)), scheme_(net, format_.reduction, format_.relations) {
  if (format_.plan) codeBytes_ = requireFit(net, *format_.plan, format_.reduction, format_.relations);
  if (!format_.layout) return;
  const std::vector<Slot>& slots = format_.layout->slots;
  const auto fits = [&](const Slot& slot) {
    return slot.place < net.places.size() && slot.values.size() == net.places[slot.place].columns.size();
  };
  constexpr size_t kNoLimit = size_t{1} << 40;
  auto unfolded = std::all_of(slots.begin(), slots.end(), fits)
                      ? unfold(net, {kNoLimit, kNoLimit, kNoLimit, kNoLimit}, slots)
                      : std::string();
  auto* flat = std::get_if<FlatNet>(&unfolded);
  if (flat == nullptr || flat->slots != slots)
    throw KeyError("the layout of the keys does not fit the model");
  flat_ = std::move(*flat);
  tables_ = std::make_unique<EnablingTables>(flat_, *format_.layout);
}

StateSpace::~StateSpace() = default;

std::unique_ptr<PackedEngine> StateSpace::packedEngine() const {
  return std::make_unique<PackedEngine>(net(), flat_, *tables_);
}

std::unique_ptr<Engine> StateSpace::engine(const Interrupt& interrupt) const {
  if (tables_) return packedEngine();
  if (format_.plan) return std::make_unique<MachineEngine>(scheme_, *format_.plan, interrupt);
  return std::make_unique<TreeEngine>(scheme_, interrupt);
}

std::vector<SlowPath> StateSpace::slowPaths() const {
  std::vector<SlowPath> all;
  if (slowPath_) all.push_back(*slowPath_);
  if (!format_.plan) return all;
  for (const machine::Obstacle& obstacle :
       obstaclesIn(net(), *format_.plan, format_.reduction, format_.relations))
    all.push_back({obstacle.at, obstacle.what()});
  return all;
}

std::vector<uint64_t> StateSpace::initialKey(const Interrupt& interrupt) const {
  const auto encoder = engine(interrupt);
  const KeyView key = encoder->encode(State::initial(net()), nullptr);
  return {key.begin(), key.end()};
}

}  // namespace pidmc
