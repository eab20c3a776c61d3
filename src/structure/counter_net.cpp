#include "structure/counter_net.hpp"

#include <fmt/format.h>

#include "model/priorities.hpp"
#include "structure/vague_values.hpp"

namespace pidmc {
namespace {

/// A longer sum is of no use to a reader.
constexpr size_t kMostTermsShown = 40;

std::string vagueText(const Net& net, const Domain& type, Value value) {
  if (value == kNull && type.optional) return "null";
  return isVague(value) ? "_" : net.show(type, value);
}

std::string pointText(const Net& net, const ControlPoint& point) {
  const std::string& process = net.processes[point.process].name;
  const auto hasLabel = [&](const ControlPoint& other) {
    return other.process == point.process && std::ranges::count(other.labels, point.labels[0]) != 0;
  };
  if (!point.labels.empty() && std::ranges::count_if(net.points, hasLabel) == 1)
    return fmt::format("count({}@{})", process, net.labels[point.labels[0]]);
  return fmt::format("count({} at line {})", process, net.statements[point.statement].line);
}

std::string slotText(const Net& net, const Slot& slot) {
  if (slot.place == CounterNet::threadsPlace(net)) return "threads";
  if (slot.place == CounterNet::pointsPlace(net))
    return pointText(net, net.points[static_cast<size_t>(slot.values[0])]);
  if (slot.place > CounterNet::pointsPlace(net)) {
    const SharedVariable& variable = net.variables[slot.place - CounterNet::variablePlace(net, 0)];
    if (slot.values[0] == kNotNull) return fmt::format("[{} != null]", variable.name);
    return fmt::format("[{} == {}]", variable.name, vagueText(net, variable.domain, slot.values[0]));
  }
  const Place& place = net.places[slot.place];
  if (std::ranges::all_of(slot.values, [](Value value) { return value == kAnything; }))
    return fmt::format("count({})", place.name);
  std::vector<std::string> values;
  for (size_t column = 0; column < slot.values.size(); ++column)
    values.push_back(vagueText(net, place.columns[column], slot.values[column]));
  return fmt::format("count({}({}))", place.name, fmt::join(values, ", "));
}

}  // namespace

std::optional<CounterNet> CounterNet::unfolding(const Net& net, const UnfoldLimits& limits) {
  auto unfolded = unfold(net, limits);
  if (!std::holds_alternative<FlatNet>(unfolded)) return std::nullopt;
  CounterNet counters{&net, std::move(std::get<FlatNet>(unfolded)), !hasPriorities(net)};
  if (!counters.hasSmallNumbers()) return std::nullopt;
  return counters;
}

std::ranges::iota_view<uint32_t, uint32_t> CounterNet::slotsOf(uint32_t place) const {
  const auto range = std::ranges::equal_range(flat.slots, place, {}, &Slot::place);
  return {static_cast<uint32_t>(range.begin() - flat.slots.begin()),
          static_cast<uint32_t>(range.end() - flat.slots.begin())};
}

std::span<const FlatNet::Transition> CounterNet::instancesOf(uint32_t transition) const {
  const auto range = std::ranges::equal_range(flat.transitions, transition, {}, &FlatNet::Transition::source);
  return {range.begin(), range.end()};
}

bool CounterNet::hasSmallNumbers() const {
  const auto isSmall = [](Value count) { return -kMostTokens <= count && count <= kMostTokens; };
  return std::ranges::all_of(flat.initial, isSmall) &&
         std::ranges::all_of(flat.transitions, [&](const FlatNet::Transition& transition) {
           return std::ranges::all_of(transition.needs, isSmall, &FlatNet::Amount::count) &&
                  std::ranges::all_of(transition.effect, isSmall, &FlatNet::Amount::count) &&
                  std::ranges::all_of(transition.limits, isSmall, &FlatNet::Limit::below);
         });
}

std::string CounterNet::text(const Inequality& inequality) const {
  const auto side = [&](Value sign, Value constant) {
    std::vector<std::string> terms;
    size_t count = 0;
    for (const auto& [slot, factor] : inequality.sum) {
      if (factor * sign < 0 || ++count > kMostTermsShown) continue;
      const std::string name = slotText(*net, flat.slots[slot]);
      terms.push_back(factor == sign ? name : fmt::format("{} * {}", factor * sign, name));
    }
    if (count > kMostTermsShown) terms.push_back(fmt::format("... ({} more)", count - kMostTermsShown));
    if (constant > 0 || terms.empty()) terms.push_back(std::to_string(std::max<Value>(constant, 0)));
    return fmt::format("{}", fmt::join(terms, " + "));
  };
  return side(1, -inequality.most) + (inequality.isEquation ? " == " : " <= ") + side(-1, inequality.most);
}

size_t sizeOf(const FlatNet& net) {
  size_t size = net.slots.size();
  for (const FlatNet::Transition& transition : net.transitions)
    size += 1 + transition.needs.size() + transition.effect.size();
  return size;
}

}  // namespace pidmc
