// The usual backward fixed point. The instructions of all steps and the points between them are the nodes of
// one graph, and a node is looked at again whenever the set of one after it has grown.
#include "passes/liveness.hpp"

#include <algorithm>
#include <numeric>

#include "passes/kept_layout.hpp"

namespace pidmc {
namespace {

using Set = Liveness::Set;

struct LivenessNode {
  Set live, overwritten;
  std::unique_ptr<std::pair<Set, Set>>
      feeding;  ///< if any of the first is live after it, the second is before
  std::vector<uint32_t> before;
};

Liveness::Parts localIn(const Access& access) {
  return {access.root == Access::Root::Local ? Set().set(access.index) : Set(), access.path.empty()};
}

void noteUses(LivenessNode& node, const Instruction& instruction,
              FunctionRef<Liveness::Parts(const Access&)> partsOf, bool isWithinStep) {
  if (isWithinStep && factsOf(instruction.kind).has(InstructionFacts::kOnlyTells)) return;
  const Effects effects(instruction);
  for (const uint32_t local : instruction.mentions) node.live |= partsOf({Access::Root::Local, local}).set;
  const Access* const target =
      instruction.kind == Instruction::Kind::Assign ? effects.writes.data() : nullptr;
  const Liveness::Parts changed = target != nullptr ? partsOf(*target) : Liveness::Parts();
  if (changed.isExact) node.overwritten = changed.set;
  for (const Access& read : effects.reads) {
    const bool feeds = isWithinStep && target != nullptr && !read.isIndex && read.root == target->root &&
                       read.index == target->index;
    if (feeds && !node.feeding) node.feeding = std::make_unique<std::pair<Set, Set>>(changed.set, Set());
    (feeds ? node.feeding->second : node.live) |= partsOf(read).set;
  }
}

void solve(std::vector<LivenessNode>& nodes) {
  std::vector<uint32_t> due(nodes.size());
  std::iota(due.begin(), due.end(), 0);
  std::vector<bool> isDue(nodes.size(), true);
  while (!due.empty()) {
    const LivenessNode& later = nodes[due.back()];
    isDue[due.back()] = false;
    due.pop_back();
    for (const uint32_t index : later.before) {
      LivenessNode& node = nodes[index];
      Set live = node.live | (later.live & ~node.overwritten);
      if (node.feeding && (later.live & node.feeding->first).any()) live |= node.feeding->second;
      if (std::exchange(node.live, live) == live || isDue[index]) continue;
      isDue[index] = true;
      due.push_back(index);
    }
  }
}

std::vector<bool> firstOf(const Set& set, size_t count) {
  std::vector<bool> flags(count);
  for (size_t index = 0; index < count; ++index) flags[index] = set[index];
  return flags;
}

}  // namespace

Liveness::Liveness(const Routine& routine)
    : Liveness(
          routine, [](const Access& access) { return localIn(access); }, Horizon::Run) {}

Liveness::Liveness(const Routine& routine, FunctionRef<Parts(const Access&)> partsOf, Horizon horizon) {
  // A point comes just before its first step, so that one sweep from the end settles code without loops.
  std::map<uint32_t, uint32_t> points;
  std::vector<uint32_t> starts;
  uint32_t size = 0;
  for (const auto& [point, body] : routine.steps) {
    if (points.emplace(point, size).second) ++size;
    starts.push_back(std::exchange(size, size + body.size()));
  }
  std::vector<LivenessNode> nodes(size);
  for (size_t step = 0; step < starts.size(); ++step) {
    uint32_t index = starts[step];
    if (!routine.steps[step].body.empty()) nodes[index].before.push_back(points[routine.steps[step].point]);
    for (const Instruction& instruction : routine.steps[step].body) {
      noteUses(nodes[index], instruction, partsOf, horizon == Horizon::Step);
      for (const uint32_t next : instruction.next) nodes[starts[step] + next].before.push_back(index);
      if (instruction.kind == Instruction::Kind::Finish && instruction.index != kNoIndex &&
          (horizon == Horizon::Run || instruction.pause != Instruction::Pause::Always))
        nodes[points.at(instruction.index)].before.push_back(index);
      ++index;
    }
  }
  solve(nodes);
  points.erase(kNoIndex);
  for (const auto& [point, node] : points) atPoints_[point] = nodes[node].live;
  for (size_t step = 0; step < starts.size(); ++step) {
    const std::span<const Instruction> body = routine.steps[step].body;
    if (std::ranges::count(body, Instruction::Kind::For, &Instruction::kind) == 0) continue;
    for (size_t at = 0; at < body.size(); ++at) inLoops[step].push_back(nodes[starts[step] + at].live);
  }
}

void Liveness::add(const Set& parts) {
  for (auto& [point, live] : atPoints_) live |= parts;
}

void Liveness::keepIn(KeptLayout& layout, const std::string& name, size_t parts) {
  std::map<uint32_t, std::vector<uint32_t>> sets;
  for (const auto& [point, live] : atPoints_) {
    std::vector<uint32_t>& members = sets[point];
    for (uint32_t part = 0; part < parts; ++part) {
      if (live[part]) members.push_back(part);
    }
  }
  for (const auto& [point, members] : keep(layout, name, std::move(sets))) {
    requireFit(atPoints_.contains(point) && (members.empty() || std::ranges::max(members) < parts));
    Set& live = atPoints_[point].reset();
    for (const uint32_t part : members) live.set(part);
  }
}

void findLiveLocals(Net& net) {
  Liveness liveness{Routine(net)};
  size_t mostLocals = 0;
  for (const Process& process : net.processes) mostLocals = std::max(mostLocals, process.locals.size());
  if (!net.points.empty()) liveness.keepIn(net.reading.layout, "live sets", mostLocals);
  const auto localsAt = [&](size_t point) { return net.processes[net.points[point].process].locals.size(); };
  for (uint32_t point = 0; point < net.points.size(); ++point)
    net.points[point].live = firstOf(liveness.at(point), localsAt(point));
  for (const auto& [step, before] : liveness.inLoops) {
    Transition& transition = net.transitions[step];
    for (uint32_t head = 0; head < transition.body.size(); ++head) {
      Instruction& loop = transition.body[head];
      if (!loop.unordered) continue;
      Set after = before[loop.index];
      for (uint32_t inner = head + 1; inner < loop.index; ++inner) {
        for (const uint32_t next : transition.body[inner].next) {
          if (next < head || next > loop.index) after |= before[next];
        }
      }
      loop.liveAfter =
          firstOf(after, transition.isStep() ? localsAt(transition.point) : transition.locals.size());
    }
  }
}

}  // namespace pidmc
