#include "decide/counter_cursor.hpp"

#include "structure/stubborn.hpp"
#include "structure/token_game.hpp"

namespace pidmc::deciding {
namespace {

std::vector<Condition> takeConditions(std::vector<Target>& targets) {
  std::vector<Condition> conditions;
  conditions.reserve(targets.size());
  for (Target& target : targets) conditions.push_back(std::move(target.condition));
  return conditions;
}

class CounterCursor final : public Cursor {
 public:
  explicit CounterCursor(Arena arena)
      : arena_(std::move(arena)),
        ground_(*arena_.ground),
        conditions_(takeConditions(arena_.targets)),
        negations_(conditions_.size()),
        game_(ground_.net, conditions_),
        sets_(ground_.net, ground_.dependencies) {}

  const Moves& moves() override { return game_.enabled(); }
  const Moves& stubbornMoves(size_t probe) override {
    return sets_.towards({&conditions_[probe], 1}, game_.marking(), game_.enabled());
  }
  std::optional<Move> helper(size_t probe, bool wanted, Random& random) override {
    if (game_.holds(probe) == wanted) return std::nullopt;
    if (!wanted && !negations_[probe]) negations_[probe] = conditions_[probe].negated();
    return sets_.helperOf(wanted ? conditions_[probe] : *negations_[probe], game_.marking(), random);
  }
  uint32_t kindOf(Move move) const override { return move; }
  std::optional<Move> moveOfKind(uint32_t kind) override {
    return game_.isEnabled(kind) ? std::optional(kind) : std::nullopt;
  }
  uint32_t transitionOf(Move move) const override {
    return arena_.whole->flat.transitions[ground_.recipes[move][0]].source;
  }

  void take(Move move) override { game_.fire(move); }
  void takeBack() override { game_.undo(); }
  void restart() override { game_.jumpTo({}); }

  std::string_view key() override {
    game_.writeKey(key_);
    return key_;
  }
  std::string_view keyAfter(Move move) override {
    game_.writeKeyAfter(move, key_);
    return key_;
  }
  void jumpTo(std::string_view key) override { game_.jumpTo(key); }

  Value valueOf(size_t probe) override {
    const Target& target = arena_.targets[probe];
    return target.isNumber ? target.offset - game_.sumOf(probe) : Value{game_.holds(probe)};
  }
  Value distance(size_t probe) override {
    return arena_.targets[probe].isNumber ? game_.sumOf(probe) : game_.distance(probe);
  }
  std::optional<uint32_t> nextHolding() override { return game_.nextRisen(); }

  void write(const Path& path, std::optional<size_t> goal, TraceWriter& writer) override {
    std::vector<uint32_t> bindings = ground_.prelude;
    for (const Move move : path.moves)
      bindings.insert(bindings.end(), ground_.recipes[move].begin(), ground_.recipes[move].end());
    if (goal && conditions_[*goal].mentions(Condition::Kind::Dead)) catchUp(path, bindings);
    for (size_t step = 0; step <= bindings.size(); ++step) {
      if (step == path.loopStart) writer.startLoop();
      if (step < bindings.size()) writer.fire(firingOf(arena_.whole->flat.transitions[bindings[step]]));
    }
  }

 private:
  /// Where the shrunk net is dead, the whole one may have steps left that were put off.
  void catchUp(const Path& path, std::vector<uint32_t>& bindings) {
    restart();
    for (const Move move : path.moves) take(move);
    if (!moves().empty()) return;
    TokenGame whole(arena_.whole->flat, {});
    for (const uint32_t binding : bindings) whole.fire(binding);
    while (!whole.enabled().empty()) whole.fire(bindings.emplace_back(whole.enabled().back()));
  }

  Firing firingOf(const FlatNet::Transition& binding) const {
    Firing firing{binding.source, binding.binding};
    const std::vector<Variable>& variables = arena_.whole->net->transitions[binding.source].variables;
    for (size_t index = 0; index < variables.size(); ++index) {
      if (variables[index].loop) firing.binding[index] = 0;
    }
    return firing;
  }

  Arena arena_;
  const Arena::Ground& ground_;
  const std::vector<Condition> conditions_;
  std::vector<std::optional<Condition>> negations_;
  TokenGame game_;
  StubbornSets sets_;
  std::string key_;
};

}  // namespace

std::unique_ptr<Cursor> counterCursor(Arena arena) {
  return std::make_unique<CounterCursor>(std::move(arena));
}

}  // namespace pidmc::deciding
