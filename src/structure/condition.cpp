#include "structure/condition.hpp"

#include <algorithm>
#include <numeric>

namespace pidmc {

Sum normalised(Sum terms) {
  std::ranges::sort(terms, {}, &FlatNet::Amount::slot);
  size_t kept = 0;
  for (size_t next = 0; next < terms.size(); ++next) {
    if (kept != 0 && terms[kept - 1].slot == terms[next].slot) {
      terms[kept - 1].count += terms[next].count;
    } else {
      terms[kept++] = terms[next];
    }
  }
  terms.resize(kept);
  std::erase_if(terms, [](const FlatNet::Amount& term) { return term.count == 0; });
  return terms;
}

Sum opposite(Sum sum) {
  for (FlatNet::Amount& term : sum) term.count = -term.count;
  return sum;
}

Value valueOf(const Sum& sum, const SlotCounts& marking) {
  Value total = 0;
  for (const auto& [slot, factor] : sum) total += factor * marking[slot];
  return total;
}

Value factorOf(const Sum& sum, uint32_t slot) {
  const auto found = std::ranges::lower_bound(sum, slot, {}, &FlatNet::Amount::slot);
  return found != sum.end() && found->slot == slot ? found->count : 0;
}

Value changeOf(const Sum& sum, const FlatNet::Transition& transition) {
  Value total = 0;
  for (const auto& [slot, count] : transition.effect) total += count * factorOf(sum, slot);
  return total;
}

Condition Condition::atMost(Sum sum, Value most) {
  Value divisor = 0;
  bool rises = false, falls = false;
  for (const auto& [slot, factor] : sum) {
    divisor = std::gcd(divisor, factor);
    (factor > 0 ? rises : falls) = true;
  }
  if (most >= 0 ? !rises : !falls) return constant(most >= 0);
  for (FlatNet::Amount& term : sum) term.count /= divisor;
  return {Kind::AtMost, std::move(sum), most / divisor - Value{most % divisor < 0}};
}

Condition Condition::joined(Kind kind, std::vector<Condition> parts) {
  Condition whole{kind};
  for (Condition& part : parts) {
    if (part.is(kind == Kind::Any)) return std::move(part);
    if (part.kind == kind) {
      std::ranges::move(part.parts, std::back_inserter(whole.parts));
    } else {
      whole.parts.push_back(std::move(part));
    }
  }
  return whole.parts.size() == 1 ? std::move(whole.parts[0]) : std::move(whole);
}

Condition Condition::enabling(const FlatNet::Transition& transition) {
  std::vector<Condition> parts;
  parts.reserve(transition.needs.size() + transition.limits.size());
  for (const auto& [slot, count] : transition.needs) parts.push_back(atMost({{slot, -1}}, -count));
  for (const FlatNet::Limit& limit : transition.limits) {
    Sum sum;
    sum.reserve(limit.slots.size());
    for (const uint32_t slot : limit.slots) sum.push_back({slot, 1});
    parts.push_back(atMost(std::move(sum), limit.below - 1));
  }
  return joined(Kind::All, std::move(parts));
}

bool Condition::mentions(Kind wanted) const {
  return kind == wanted ||
         std::ranges::any_of(parts, [&](const Condition& part) { return part.mentions(wanted); });
}

Condition Condition::negated() const {
  if (kind == Kind::AtMost) return {kind, opposite(sum), -most - 1};
  if (kind == Kind::Dead || kind == Kind::Alive) return {kind == Kind::Dead ? Kind::Alive : Kind::Dead};
  Condition whole{kind == Kind::All ? Kind::Any : Kind::All};
  whole.parts.reserve(parts.size());
  for (const Condition& part : parts) whole.parts.push_back(part.negated());
  return whole;
}

bool Condition::holdsIn(const SlotCounts& marking, bool isDead) const {
  const auto holds = [&](const Condition& part) { return part.holdsIn(marking, isDead); };
  switch (kind) {
    case Kind::All: return std::ranges::all_of(parts, holds);
    case Kind::Any: return std::ranges::any_of(parts, holds);
    case Kind::AtMost: return valueOf(sum, marking) <= most;
    default: return isDead == (kind == Kind::Dead);
  }
}

}  // namespace pidmc
