#include "support/thread_system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>

namespace pidmc::test {
namespace slots {
namespace {

using System = ThreadSystem;

constexpr int kMostThreads = 3, kSlots = kMostThreads + 2, kNobody = -1, kWaiting = -1;
/// A constraint is a bit: the processes' by slot, and then each rule's by value.
constexpr int kValuesPerRule = 2 * kSlots;

struct World {
  auto operator<=>(const World&) const = default;

  std::array<int, kSlots> process, point{};  ///< a slot's process is kNobody unless its thread is live
  int high = 0, turn = 0, owner = kNobody, sender = kNobody, message = 0;
  std::array<int, 2> followed{kNobody, kNobody};
  int followedValue = 0, followsOneThread = 0, phase = kWaiting;
};

struct Move {
  World after;
  uint64_t pays;
  int born = kNobody;
};

const std::vector<std::string> kTests = {"true",          "!high",         "high",
                                         "owner == null", "owner == self", "owner != null && owner != self"};
const std::vector<std::string> kEffects = {"",
                                           "high = false;",
                                           "high = true;",
                                           "owner = self;",
                                           "owner = null;",
                                           "absent box(_); give box(Note { from: self, high: high });",
                                           "await count(p in pid: true) <= 3; spawn P0();",
                                           "return;"};

struct Atom {
  std::string text;
  std::vector<System::Over> overs;
  std::function<bool(const World&)> holds;
};

bool isLive(const World& world, int slot) { return slot != kNobody && world.process[slot] != kNobody; }
int pointOf(const World& world, int slot) { return isLive(world, slot) ? world.point[slot] : 0; }

const std::vector<Atom>& atoms() {
  using enum System::Over;
  const std::vector all{Nothing, Thread, SymmetricValue}, threads{Thread, TwoThreads, ThreadAndValue};
  static const std::vector<Atom> known = {
      {"high", all, [](const World& world) { return world.high != 0; }},
      {"owner == null", all, [](const World& world) { return world.owner == kNobody; }},
      {"count(box) == 0", {Nothing}, [](const World& world) { return world.sender == kNobody; }},
      {"t.at == 1", threads, [](const World& world) { return pointOf(world, world.followed[0]) == 1; }},
      {"t.at == 0", threads, [](const World& world) { return pointOf(world, world.followed[0]) == 0; }},
      {"!alive(t)", threads, [](const World& world) { return !isLive(world, world.followed[0]); }},
      {"owner == t", threads,
       [](const World& world) { return world.owner != kNobody && world.owner == world.followed[0]; }},
      {"t == u || u.at != 1",
       {TwoThreads},
       [](const World& world) {
         return world.followsOneThread != 0 || pointOf(world, world.followed[1]) != 1;
       }},
      {"t != u && owner != u",
       {TwoThreads},
       [](const World& world) {
         return world.followsOneThread == 0 && (world.owner == kNobody || world.owner != world.followed[1]);
       }},
      {"turn == v",
       {SymmetricValue, ThreadAndValue},
       [](const World& world) { return world.turn == world.followedValue; }},
      {"turn != v || high", {SymmetricValue, ThreadAndValue}, [](const World& world) {
         return world.turn != world.followedValue || world.high != 0;
       }}};
  return known;
}

bool passes(System::Test test, const World& world, int self) {
  const std::array<bool, 6> results = {true,
                                       world.high == 0,
                                       world.high != 0,
                                       world.owner == kNobody,
                                       world.owner == self,
                                       world.owner != kNobody && world.owner != self};
  return results[static_cast<size_t>(test)];
}

bool isTaken(const World& world, int slot) {
  return isLive(world, slot) || world.owner == slot || world.sender == slot;
}

uint64_t constraintOf(size_t rule, int value) {
  return uint64_t{1} << (2 * kSlots + static_cast<int>(rule) * kValuesPerRule + value);
}

std::optional<Move> moveOf(const System::Command& command, const World& world, int self) {
  using enum System::Effect;
  if (world.point[self] != command.from || !passes(command.test, world, self)) return std::nullopt;
  Move move{world, uint64_t{1} << (world.process[self] * kSlots + self)};
  World& after = move.after;
  after.point[self] = command.effect == End ? 0 : command.to;
  if (command.effect == Lower || command.effect == Raise) after.high = command.effect == Raise;
  if (command.effect == Own || command.effect == Disown) after.owner = command.effect == Own ? self : kNobody;
  if (command.effect == End) after.process[self] = kNobody;
  if (command.effect == Post) {
    if (std::exchange(after.sender, self) != kNobody) return std::nullopt;
    after.message = world.high;
  }
  if (command.effect == Spawn) {
    if (kSlots - std::ranges::count(world.process, kNobody) >= kMostThreads) return std::nullopt;
    for (move.born = 0; isTaken(world, move.born);) ++move.born;
    after.process[move.born] = 0;
  }
  return move;
}

std::vector<Move> movesOf(const System& system, const World& world) {
  std::vector<Move> moves;
  const auto fire = [&](size_t rule, int value, const std::function<void(World&)>& change) {
    if (!system.rules[rule] || !passes(*system.rules[rule], world, kSlots)) return;
    change(moves
               .emplace_back(Move{
                   world,
                   constraintOf(rule, system.ruleFairness[rule] >= System::Fair::WeakPerValue ? value : 0)})
               .after);
  };
  for (int slot = 0; slot < kSlots; ++slot) {
    if (!isLive(world, slot)) continue;
    for (const System::Command& command : system.commands[world.process[slot]]) {
      if (const auto move = moveOf(command, world, slot)) moves.push_back(*move);
    }
    if (world.process[slot] == 0) fire(System::kHand, slot, [&](World& after) { after.owner = slot; });
  }
  for (const int value : {0, 1}) {
    fire(System::kTurn, value, [&](World& after) { after.turn = value; });
    fire(System::kSet, value, [&](World& after) { after.high = value; });
  }
  if (world.sender != kNobody) {
    fire(System::kDeliver, 2 * world.sender + world.message, [](World& after) {
      after.owner = std::exchange(after.sender, kNobody);
      after.message = 0;
    });
  }
  return moves;
}

/// A slot that is given up owes nothing more.
uint64_t constraintsOfSlot(const System& system, int slot) {
  const auto perValue = [&](size_t rule, uint64_t constraints) {
    return system.ruleFairness[rule] >= System::Fair::WeakPerValue ? constraints : 0;
  };
  return uint64_t{1} << slot | uint64_t{1} << (kSlots + slot) |
         perValue(System::kHand, constraintOf(System::kHand, slot)) |
         perValue(System::kDeliver, 3 * constraintOf(System::kDeliver, 2 * slot));
}

/// The product with an automaton of two phases, which accepts the runs that violate the question by being in
/// phase 1 again and again.
class Violations {
 public:
  Violations(const System& system, const System::Question& question) : system_(system), question_(question) {
    for (int constraint = 0; constraint < 2 * kSlots + static_cast<int>(System::kRules) * kValuesPerRule;
         ++constraint) {
      const System::Fair fair = constraint < 2 * kSlots
                                    ? system.processFairness[constraint / kSlots]
                                    : system.ruleFairness[(constraint - 2 * kSlots) / kValuesPerRule];
      if (fair != System::Fair::No)
        (fair == System::Fair::Weak || fair == System::Fair::WeakPerValue ? weak_ : strong_) |= uint64_t{1}
                                                                                                << constraint;
    }
    World first;
    first.process.fill(kNobody);
    std::fill_n(std::fill_n(first.process.begin(), system.firstThreads[0], 0), system.firstThreads[1], 1);
    arrive(first, std::nullopt);
    for (size_t node = 0; node < worlds_.size(); ++node) expand(node);
  }

  bool exist() const {
    std::vector<size_t> all(worlds_.size());
    std::ranges::generate(all, [next = size_t{0}]() mutable { return next++; });
    return hasFairCycle(all);
  }

 private:
  struct Node {
    uint64_t due = 0;
    std::vector<std::pair<size_t, uint64_t>> edges;
  };

  size_t numberOf(const World& world) {
    const auto [entry, isNew] = numbers_.try_emplace(world, worlds_.size());
    if (isNew) worlds_.push_back(world);
    nodes_.resize(worlds_.size());
    return entry->second;
  }

  /// Takes up every tuple at the start, and later those with the thread that was `born`.
  void arrive(World world, std::optional<int> born) {
    using enum System::Over;
    const System::Over over = question_.over;
    const int threads = over == TwoThreads ? 2 : over == Thread || over == ThreadAndValue ? 1 : 0;
    if (threads != 0) numberOf(world);
    world.phase = 0;
    for (int tuple = 0; tuple < kSlots * kSlots * (over >= SymmetricValue ? 2 : 1); ++tuple) {
      const int first = tuple % kSlots, second = threads == 2 ? tuple / kSlots % kSlots : first;
      if (threads != 0 && (world.process[first] != 0 || world.process[second] != 0)) continue;
      if (born && (threads == 0 || (first != *born && second != *born))) continue;
      world.followed = {threads > 0 ? first : kNobody, threads > 1 ? second : kNobody};
      world.followsOneThread = first == second;
      world.followedValue = tuple / kSlots / kSlots;
      numberOf(world);
    }
  }

  std::vector<int> phasesAfter(const World& world) const {
    const bool first = atoms()[question_.first].holds(world), second = atoms()[question_.second].holds(world);
    const bool late = world.phase == 1;
    const auto phases = [](bool zero, bool one) {
      return zero && one ? std::vector{0, 1} : zero || one ? std::vector{int{one}} : std::vector<int>{};
    };
    switch (question_.pattern) {
      case System::Pattern::Always: return phases(!late && first, late || !first);
      case System::Pattern::Eventually: return phases(false, !first);
      case System::Pattern::Recurs: return phases(!late, !first);
      case System::Pattern::Persists: return phases(first, !first);
      default: return phases(!late, (late || first) && !second);
    }
  }

  void expand(size_t node) {
    const World world = worlds_[node];
    std::vector<Move> moves = movesOf(system_, world);
    if (moves.empty()) moves.push_back({world, 0});
    for (Move& move : moves) {
      nodes_[node].due |= move.pays;
      for (int slot = 0; slot < kSlots; ++slot) {
        if (!isTaken(world, slot) || isTaken(move.after, slot)) continue;
        move.pays |= constraintsOfSlot(system_, slot);
        std::ranges::replace(move.after.followed, slot, kNobody);
      }
      if (world.phase == kWaiting) arrive(move.after, move.born);
      for (const int phase : world.phase == kWaiting ? std::vector<int>{} : phasesAfter(world)) {
        move.after.phase = phase;
        const size_t next = numberOf(move.after);
        nodes_[node].edges.emplace_back(next, move.pays);
      }
    }
  }

  /// Kosaraju's two searches.
  std::vector<std::vector<size_t>> componentsOf(const std::vector<size_t>& members) const {
    std::map<size_t, std::vector<size_t>> forwards, backwards;
    for (const size_t node : members) forwards[node] = backwards[node];
    for (auto& [node, targets] : forwards) {
      for (const auto& [next, pays] : nodes_[node].edges) {
        if (!backwards.contains(next)) continue;
        targets.push_back(next);
        backwards[next].push_back(node);
      }
    }
    const auto search = [](std::map<size_t, std::vector<size_t>>& unseen, size_t start,
                           std::vector<size_t>& finished) {
      std::vector<std::pair<size_t, std::vector<size_t>>> stack{{start, {start}}};
      while (stack.size() > 1 || !stack[0].second.empty()) {
        if (stack.back().second.empty()) {
          finished.push_back(stack.back().first);
          stack.pop_back();
          continue;
        }
        auto next = unseen.extract(stack.back().second.back());
        stack.back().second.pop_back();
        if (next) stack.emplace_back(next.key(), std::move(next.mapped()));
      }
    };
    std::vector<size_t> order;
    for (const size_t node : members) search(forwards, node, order);
    std::vector<std::vector<size_t>> components;
    for (; !order.empty(); order.pop_back()) {
      if (backwards.contains(order.back())) search(backwards, order.back(), components.emplace_back());
    }
    return components;
  }

  bool hasFairCycle(const std::vector<size_t>& members) const {
    for (std::vector<size_t>& component : componentsOf(members)) {
      std::ranges::sort(component);
      uint64_t paid = 0, everDue = 0, alwaysDue = ~uint64_t{0};
      bool accepts = false;
      for (const size_t node : component) {
        everDue |= nodes_[node].due;
        alwaysDue &= nodes_[node].due;
        for (const auto& [next, pays] : nodes_[node].edges) {
          if (!std::ranges::binary_search(component, next)) continue;
          paid |= pays;
          accepts |= worlds_[node].phase == 1;
        }
      }
      if (!accepts || (alwaysDue & weak_ & ~paid) != 0) continue;
      const uint64_t starved = everDue & strong_ & ~paid;
      std::erase_if(component, [&](size_t node) { return (nodes_[node].due & starved) != 0; });
      if (starved == 0 || hasFairCycle(component)) return true;
    }
    return false;
  }

  const System& system_;
  const System::Question& question_;
  uint64_t weak_ = 0, strong_ = 0;
  std::map<World, size_t> numbers_;
  std::vector<World> worlds_;
  std::vector<Node> nodes_;
};

}  // namespace
}  // namespace slots

ThreadSystem::ThreadSystem(Dice& dice)
    : firstThreads{1 + static_cast<int>(dice.below(2)), static_cast<int>(dice.below(2))} {
  const bool comeAndGo = dice.oneIn(2);
  const auto anyTest = [&](size_t tests) {
    return dice.oneIn(2) ? Test::Always : static_cast<Test>(dice.below(tests));
  };
  for (size_t process = 0; process < 2; ++process) {
    const int points = 2 + static_cast<int>(dice.below(2));
    for (int command = 0; command < points + static_cast<int>(dice.below(3)); ++command) {
      const auto effect =
          static_cast<Effect>(comeAndGo && dice.oneIn(3) ? 6 + dice.below(2 - process) : dice.below(6));
      commands[process].push_back(
          {command % points, command < points ? (command + 1) % points : static_cast<int>(dice.below(points)),
           anyTest(6), effect});
    }
    processFairness[process] =
        dice.pick<Fair>({Fair::No, Fair::Weak, Fair::Weak, Fair::Strong, Fair::Strong});
  }
  for (size_t rule = 0; rule < kRules; ++rule) {
    if (dice.oneIn(2)) rules[rule] = anyTest(4);
    ruleFairness[rule] = rules[rule] ? static_cast<Fair>(dice.below(5)) : Fair::No;
  }
  while (questions.size() < 6) {
    const Question question{static_cast<Over>(dice.below(5)),
                            dice.oneIn(2) ? Pattern::Recurs : static_cast<Pattern>(dice.below(5)),
                            dice.below(slots::atoms().size()), dice.below(slots::atoms().size())};
    const auto fits = [&](size_t atom) {
      return std::ranges::count(slots::atoms()[atom].overs, question.over) != 0;
    };
    if (fits(question.first) && fits(question.second)) questions.push_back(question);
  }
}

bool ThreadSystem::spawns() const {
  return std::ranges::any_of(commands, [](const auto& all) {
    return std::ranges::count(all, Effect::Spawn, &Command::effect) != 0;
  });
}

std::string ThreadSystem::text() const {
  std::string text =
      "type S = symmetric 2;\ntype Note = record { from: pid, high: bool };\nplace box(Note);\n"
      "var high: bool;\nvar owner: pid?;\nvar turn: S = any S;\n";
  const auto declare = [&](Fair fair, const std::string& what) {
    if (fair == Fair::No) return;
    text +=
        fmt::format("{}fair {}{};\n", fair == Fair::Strong || fair == Fair::StrongPerValue ? "strong " : "",
                    what, fair >= Fair::WeakPerValue ? " per x" : "");
  };
  for (size_t process = 0; process < 2; ++process) {
    std::vector<std::string> branches;
    for (const auto& [from, to, test, effect] : commands[process]) {
      branches.push_back(fmt::format("{{ atomic {{ await at == {} && {}; at = {}; {} }} }}", from,
                                     slots::kTests[static_cast<size_t>(test)], to,
                                     slots::kEffects[static_cast<size_t>(effect)]));
    }
    text += fmt::format("process P{0}() {{ var at: 0..2; loop {{\n  either {1} }} }}\n", process,
                        fmt::join(branches, "\n  or "));
    if (firstThreads[process] != 0) text += fmt::format("init P{}() * {};\n", process, firstThreads[process]);
    declare(processFairness[process], fmt::format("process P{}", process));
  }
  constexpr std::array kBodies = {"thread x; when exists p in P0: p == x; do { owner = x; }",
                                  "choose x in S; do { turn = x; }", "take box(x); do { owner = x.from; }",
                                  "choose x in 0..1; do { high = x == 1; }"};
  for (size_t rule = 0; rule < kRules; ++rule) {
    if (!rules[rule]) continue;
    text += fmt::format("transition r{} {{ when {}; {} }}\n", rule,
                        slots::kTests[static_cast<size_t>(*rules[rule])], kBodies.at(rule));
    declare(ruleFairness[rule], fmt::format("r{}", rule));
  }
  constexpr std::array kOvers = {"", "forall t in P0:", "forall t in P0: forall u in P0:", "forall v in S:",
                                 "forall v in S: forall t in P0:"};
  constexpr std::array kPatterns = {"G ({0})", "F ({0})", "G F ({0})", "F G ({0})", "G (({0}) -> F ({1}))"};
  for (const Question& question : questions) {
    text += fmt::format(
        "ltl q{}: {} {};\n", &question - questions.data(), kOvers.at(static_cast<size_t>(question.over)),
        fmt::format(fmt::runtime(kPatterns.at(static_cast<size_t>(question.pattern))),
                    slots::atoms()[question.first].text, slots::atoms()[question.second].text));
  }
  return text;
}

bool ThreadSystem::holds(const Question& question) const {
  return !slots::Violations(*this, question).exist();
}

}  // namespace pidmc::test
