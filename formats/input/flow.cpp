#include "formats/input/flow.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include "formats/input/limits.hpp"
#include "formats/input/names.hpp"
#include "passes/kept_layout.hpp"

namespace pidmc::input {
namespace {

using Role = Flow::Role;

bool takesNoStep(Role role) { return role == Role::Jump || role == Role::Either || role == Role::Arrival; }

/// Copies the code of one step out of a Flow.
class BodyCopier {
 public:
  explicit BodyCopier(const Flow& flow) : nodes_(flow.nodes) {}

  uint32_t afterJumps(uint32_t node) const {
    while (nodes_[node].role == Role::Jump) node = nodes_[node].instruction.next[0];
    return node;
  }

  /// `opening` is a row of nodes, from the last of which the step goes on until it meets a node that
  /// `pointAt` has to give a number.
  template <class PointAt>
  std::vector<Instruction> copy(const std::vector<uint32_t>& opening, const PointAt& pointAt) const {
    std::vector<Instruction> body;
    for (const uint32_t node : opening) {
      if (!body.empty()) body.back().next = {static_cast<uint32_t>(body.size())};
      body.push_back(nodes_[node].instruction);
    }
    std::map<uint32_t, uint32_t> copies;  // In the order of the text, so that a For's body stays together.
    for (std::vector<uint32_t> due = body.back().next; !due.empty();) {
      const uint32_t node = afterJumps(due.back());
      due.pop_back();
      const Instruction& instruction = nodes_[node].instruction;
      if (!copies.emplace(node, 0).second || !goesOnWithStep(node)) continue;
      due.insert(due.end(), instruction.next.begin(), instruction.next.end());
      if (instruction.kind == Instruction::Kind::For) due.push_back(instruction.index);
    }
    for (auto& [node, copy] : copies) {
      copy = static_cast<uint32_t>(body.size());
      body.push_back(goesOnWithStep(node)
                         ? nodes_[node].instruction
                         : Instruction{.kind = Instruction::Kind::Finish, .index = pointAt(node)});
    }
    for (Instruction& instruction : std::span(body).subspan(opening.size() - 1)) {
      for (uint32_t& next : instruction.next) next = copies.at(afterJumps(next));
      if (instruction.kind == Instruction::Kind::For || instruction.kind == Instruction::Kind::Next)
        instruction.index = copies.at(instruction.index);
    }
    return body;
  }

 private:
  bool goesOnWithStep(uint32_t node) const {
    return nodes_[node].role == Role::Inner || nodes_[node].role == Role::Arrival;
  }

  const std::vector<Flow::Node>& nodes_;
};

/// What the processes of a net have used together.
struct StepLedger {
  UniqueNames names;
  uint64_t instructions = 0, walked = 0;
};

class StepCutter {
 public:
  StepCutter(const Flow& flow, uint32_t process, Net& net, const Reporter& reporter, StepLedger& ledger)
      : flow_(flow),
        nodes_(flow.nodes),
        process_(process),
        net_(net),
        reporter_(reporter),
        copier_(flow),
        ledger_(ledger) {}

  void cut() {
    refuseIdleLoops();
    labelSteps();
    Process& process = net_.processes[process_];
    uint32_t first = copier_.afterJumps(0);
    for (; nodes_[first].role == Role::Arrival; first = copier_.afterJumps(nodes_[first].instruction.next[0]))
      process.start.push_back(nodes_[first].instruction);
    // Transitions are numbered point by point, so a store's order of points also gives it its transitions.
    const std::string name = "points of " + process.name;
    KeptLayout& layout = net_.reading.layout;
    for (const uint32_t node :
         layout.contains(name) ? keep(layout, name, pointNodes_) : std::vector<uint32_t>())
      requireFit(node < nodes_.size() && pointAt(node) != kNoIndex);
    process.entry = pointAt(first);
    for (size_t done = 0; done < pointNodes_.size(); ++done) addTransitions(pointNodes_[done]);
    requireFit(keep(layout, name, pointNodes_) == pointNodes_);
  }

 private:
  /// What remains when the nodes that take no step are peeled off from behind lies on a cycle, or before one.
  void refuseIdleLoops() const {
    std::vector<std::vector<uint32_t>> before(nodes_.size());
    std::vector<size_t> ahead(nodes_.size());
    std::vector<uint32_t> peeled;
    for (uint32_t node = 0; node < nodes_.size(); ++node) {
      if (!takesNoStep(nodes_[node].role)) {
        peeled.push_back(node);
        continue;
      }
      ahead[node] = nodes_[node].instruction.next.size();
      for (const uint32_t next : nodes_[node].instruction.next) before[next].push_back(node);
    }
    for (size_t done = 0; done < peeled.size(); ++done) {
      for (const uint32_t node : before[peeled[done]]) {
        if (--ahead[node] == 0) peeled.push_back(node);
      }
    }
    for (uint32_t node = 0; node < nodes_.size(); ++node) {
      for (const uint32_t next : nodes_[node].instruction.next) {
        if (ahead[node] == 0 || ahead[next] == 0 || next > node) continue;
        reporter_.fail(nodes_[next].instruction.at.offset,
                       "this loop can go round without taking a step; put a statement such as 'skip;' in it");
      }
    }
  }

  /// Calls `visit(row)` with the assignments on each way from `start` to a step, and that step or the End.
  template <class Visit>
  void forEachOpening(uint32_t start, const Visit& visit) {
    std::vector<uint32_t> row;
    for (std::vector<std::pair<uint32_t, size_t>> due{{start, 0}}; !due.empty();) {
      const auto [node, length] = due.back();
      due.pop_back();
      if (++ledger_.walked > 64 * kMaxInstructions)
        refuseCodeSize(reporter_, nodes_[start].instruction.at.offset);
      row.resize(length);
      const Role role = nodes_[node].role;
      if (role != Role::Jump && role != Role::Either) row.push_back(node);
      if (!takesNoStep(role)) {
        visit(row);
        continue;
      }
      const std::vector<uint32_t>& next = nodes_[node].instruction.next;
      for (auto branch = next.rbegin(); branch != next.rend(); ++branch)
        due.emplace_back(*branch, row.size());
    }
  }

  /// A label holds where a thread is about to take a step that starts its statement.
  void labelSteps() {
    for (const Flow::Label& label : flow_.labels) {
      if (label.begin == label.end) continue;
      if (nodes_[label.begin].role == Role::Either) labelsOf_[label.begin].push_back(label.label);
      forEachOpening(label.begin, [&](const std::vector<uint32_t>& row) {
        if (row.back() >= label.begin && row.back() < label.end) labelsOf_[row.back()].push_back(label.label);
      });
    }
  }

  uint32_t pointAt(uint32_t node) {
    uint32_t ahead = node;
    while (takesNoStep(nodes_[ahead].role) && nodes_[ahead].role != Role::Either)
      ahead = nodes_[ahead].instruction.next[0];
    if (nodes_[ahead].role == Role::End) return kNoIndex;
    const auto [known, isNew] = points_.emplace(node, net_.points.size());
    if (isNew) {
      net_.points.push_back({process_, nodes_[ahead].statement, labelsOf_[node]});
      pointNodes_.push_back(node);
    }
    return known->second;
  }

  void addTransitions(uint32_t node) {
    const uint32_t index = points_.at(node);
    std::set<std::vector<uint32_t>> seen;
    forEachOpening(node, [&](const std::vector<uint32_t>& row) {
      if (!seen.insert(row).second) return;
      // A branch of `either` that leads straight to the end takes a step to get there.
      const bool ends = nodes_[row.back()].role == Role::End;
      Transition step{.variables = {{"self", Domain::pid()}}, .threads = {0}};
      step.point = index;
      step.statement = nodes_[ends ? node : row.back()].statement;
      step.at = net_.statements[step.statement].at;
      step.name = ledger_.names.claim(
          fmt::format("{}:{}", net_.processes[process_].name, net_.statements[step.statement].line));
      step.scratch = net_.processes[process_].scratch;
      step.body = ends ? std::vector<Instruction>{{Instruction::Kind::Finish}}
                       : copier_.copy(row, [&](uint32_t next) { return pointAt(next); });
      ledger_.instructions += step.body.size();
      if (ledger_.instructions > 2 * kMaxInstructions) refuseCodeSize(reporter_, step.at.offset);
      ControlPoint& point = net_.points[index];
      point.transitions.push_back(static_cast<uint32_t>(net_.transitions.size()));
      point.labels.insert(point.labels.end(), labelsOf_[row.back()].begin(), labelsOf_[row.back()].end());
      net_.transitions.push_back(std::move(step));
    });
    ControlPoint& point = net_.points[index];
    std::ranges::sort(point.labels);
    point.labels.erase(std::unique(point.labels.begin(), point.labels.end()), point.labels.end());
    point.isEnd = std::ranges::any_of(point.labels,
                                      [&](uint32_t label) { return net_.labels[label].starts_with("end"); });
  }

  const Flow& flow_;
  const std::vector<Flow::Node>& nodes_;
  uint32_t process_;
  Net& net_;
  const Reporter& reporter_;
  BodyCopier copier_;
  StepLedger& ledger_;
  std::map<uint32_t, std::vector<uint32_t>> labelsOf_;
  std::map<uint32_t, uint32_t> points_;
  std::vector<uint32_t> pointNodes_;
};

}  // namespace

void refuseCodeSize(const Reporter& reporter, size_t offset) {
  reporter.fail(offset, "with its calls written out, the program passes the limit of {} instructions",
                kMaxInstructions);
}

void addSteps(const std::vector<Flow>& flows, Net& net, const Reporter& reporter) {
  StepLedger ledger;
  for (const Transition& transition : net.transitions) {
    ledger.instructions += transition.body.size();
    ledger.names.claim(transition.name);
  }
  for (uint32_t process = 0; process < flows.size(); ++process)
    StepCutter(flows[process], process, net, reporter, ledger).cut();
}

std::vector<Instruction> bodyOf(const Flow& flow) {
  return BodyCopier(flow).copy({0}, [](uint32_t /*end*/) { return kNoIndex; });
}

}  // namespace pidmc::input
