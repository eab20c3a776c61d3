#include "structure/facts.hpp"

#include <algorithm>
#include <map>

#include "firing/invariants.hpp"
#include "structure/flows.hpp"

namespace pidmc {
namespace {

__extension__ using Wide = __int128;

/// A bound seldom passes through a longer chain of flows.
constexpr int kTighteningPasses = 6;

}  // namespace

Facts::Facts(const FlatNet& net)
    : net_(net),
      ceilings_(net.slots.size()),
      constancy_(net.slots.size(), kNoIndex),
      covers_(net.slots.size()) {
  findDead();
  inequalities = flowsOf(net, dead);
  addMonotone();
  std::set<std::vector<uint32_t>> plainFlows;
  for (const Inequality& flow : inequalities) {
    std::vector<uint32_t> slots;
    for (const auto& [slot, factor] : flow.sum) slots.push_back(factor == 1 ? slot : kNoIndex);
    plainFlows.insert(std::move(slots));
  }
  for (const Invariant& invariant : findInvariants(net, Sample(net))) {
    if (invariant.bound > kMostTokens || plainFlows.contains(invariant.slots)) continue;
    Inequality& added = inequalities.emplace_back(Inequality{{}, invariant.bound, invariant.exact});
    for (const uint32_t slot : invariant.slots) added.sum.push_back({slot, 1});
  }
  for (uint32_t index = 0; index < inequalities.size(); ++index) {
    const Inequality& known = inequalities[index];
    if (known.isEquation && known.sum.size() == 1) constancy_[known.sum[0].slot] = index;
    if (std::ranges::any_of(known.sum, [](const FlatNet::Amount& term) { return term.count < 0; })) continue;
    for (const auto& [slot, factor] : known.sum) covers_[slot].push_back(index);
  }
  tighten();
  findDead();
}

/// A transition lives once each of its needs is met at the start, or in a slot that a live one raises.
void Facts::findDead() {
  const size_t count = net_.transitions.size();
  std::vector<size_t> unmet(count);
  std::vector<std::vector<uint32_t>> waiting(net_.slots.size());
  std::vector<uint32_t> due;
  for (uint32_t index = 0; index < count; ++index) {
    for (const auto& [slot, need] : net_.transitions[index].needs) {
      if (need <= net_.initial[slot]) continue;
      ++unmet[index];
      if (need <= ceilings_[slot].most) waiting[slot].push_back(index);
    }
    if (unmet[index] == 0) due.push_back(index);
  }
  dead.assign(count, true);
  while (!due.empty()) {
    const uint32_t live = due.back();
    due.pop_back();
    dead[live] = false;
    for (const auto& [slot, change] : net_.transitions[live].effect) {
      if (change < 0) continue;
      for (const uint32_t other : std::exchange(waiting[slot], {})) {
        if (--unmet[other] == 0) due.push_back(other);
      }
    }
  }
}

void Facts::addMonotone() {
  std::vector<bool> rises(net_.slots.size()), falls(net_.slots.size());
  for (size_t index = 0; index < dead.size(); ++index) {
    if (dead[index]) continue;
    for (const auto& [slot, change] : net_.transitions[index].effect)
      (change > 0 ? rises : falls)[slot] = true;
    for (const uint32_t slot : net_.transitions[index].resets) falls[slot] = true;
  }
  for (uint32_t slot = 0; slot < rises.size(); ++slot) {
    if (falls[slot] && !rises[slot]) inequalities.push_back({{{slot, 1}}, net_.initial[slot]});
    if (rises[slot] && !falls[slot] && net_.initial[slot] != 0)
      inequalities.push_back({{{slot, -1}}, -net_.initial[slot]});
  }
}

/// The terms on one side of an inequality are bounded once all on the other are.
void Facts::tighten() {
  bool changed = true;
  for (int pass = 0; changed && pass < kTighteningPasses; ++pass) {
    changed = false;
    for (uint32_t index = 0; index < inequalities.size(); ++index) {
      const Inequality& known = inequalities[index];
      for (const Value sign : {1, -1}) {
        if (sign < 0 && !known.isEquation) continue;
        Wide room = Wide{known.most} * sign;
        for (const auto& [slot, factor] : known.sum)
          room -= Wide{std::min<Value>(factor * sign, 0)} * ceilings_[slot].most;
        for (const auto& [slot, factor] : known.sum) {
          if (factor * sign < 0 || room > kMostTokens || room / (factor * sign) >= ceilings_[slot].most)
            continue;
          ceilings_[slot] = {static_cast<Value>(room) / (factor * sign), index};
          changed = true;
        }
      }
    }
  }
}

void Facts::noteReason(uint32_t inequality, Reasons& reasons) const {
  for (std::vector<uint32_t> due{inequality}; !due.empty();) {
    const uint32_t next = due.back();
    due.pop_back();
    const Sum& sum = inequalities[next].sum;
    if (!reasons.insert(next).second ||
        std::ranges::all_of(sum, [](const FlatNet::Amount& term) { return term.count > 0; }))
      continue;
    for (const auto& [slot, factor] : sum) {
      if (ceilings_[slot].reason != kNoIndex) due.push_back(ceilings_[slot].reason);
    }
  }
}

/// Greedy: each term is bounded by itself, or with others by an inequality that has them all, whichever is
/// less for each.
std::optional<Value> Facts::ceilingOf(const Sum& sum, Reasons& reasons) const {
  struct Cover {
    Wide most = 0;
    std::vector<uint32_t> slots;
  };
  std::map<uint32_t, Value> open;
  Wide total = 0;
  for (const auto& [slot, factor] : sum) {
    if (constancy_[slot] != kNoIndex) {
      total += Wide{factor} * net_.initial[slot];
      reasons.insert(constancy_[slot]);
    } else if (factor > 0) {
      open[slot] = factor;
    }
  }
  const auto coverBy = [&](const Inequality& known) {
    Cover cover;
    for (const auto& [slot, weight] : known.sum) {
      const auto term = open.find(slot);
      if (term == open.end()) continue;
      cover.most = std::max(cover.most, Wide{known.most} * term->second / weight);
      cover.slots.push_back(slot);
    }
    return cover;
  };
  while (!open.empty()) {
    const auto [first, factor] = *open.begin();
    if (ceilings_[first].most == kNone) return std::nullopt;
    Cover best{Wide{factor} * ceilings_[first].most, {first}};
    uint32_t reason = ceilings_[first].reason;
    constexpr size_t kMostCoversTried = 8;
    for (size_t tried = 0; open.size() > 1 && tried < std::min(covers_[first].size(), kMostCoversTried);
         ++tried) {
      Cover cover = coverBy(inequalities[covers_[first][tried]]);
      if (cover.most * std::ssize(best.slots) >= best.most * std::ssize(cover.slots)) continue;
      best = std::move(cover);
      reason = covers_[first][tried];
    }
    total += best.most;
    noteReason(reason, reasons);
    for (const uint32_t slot : best.slots) open.erase(slot);
  }
  if (total > kMostTokens * kMostFactors) return std::nullopt;
  return static_cast<Value>(total);
}

Condition Facts::simplified(const Condition& condition, Reasons& reasons) const {
  return condition.rewritten([&](const Condition& leaf) {
    if (leaf.kind != Condition::Kind::AtMost) return leaf;
    // The initial marking shows which of the two values it could have for ever.
    const bool holds = valueOf(leaf.sum, net_.initial) <= leaf.most;
    const Condition lasting = holds ? leaf : leaf.negated();
    // Most leaves ask for a token in one slot, and are answered without a search for covers.
    if (lasting.sum.size() == 1 && constancy_[lasting.sum[0].slot] == kNoIndex &&
        (lasting.sum[0].count < 0 || ceilings_[lasting.sum[0].slot].most > lasting.most))
      return leaf;
    Reasons own;
    if (ceilingOf(lasting.sum, own).value_or(kNone) > lasting.most) return leaf;
    reasons.merge(own);
    return Condition::constant(holds);
  });
}

}  // namespace pidmc
