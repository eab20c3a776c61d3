#include "structure/token_game.hpp"

#include <algorithm>
#include <bit>

namespace pidmc {
namespace {

void appendNumber(uint64_t number, std::string& key) {
  for (; number >= 128; number >>= 7) key.push_back(static_cast<char>(number | 128));
  key.push_back(static_cast<char>(number));
}

uint64_t readNumber(std::string_view key, size_t& at) {
  uint64_t number = 0;
  for (unsigned shift = 0;; shift += 7) {
    const auto byte = static_cast<uint8_t>(key[at++]);
    number |= uint64_t{byte & 127U} << shift;
    if (byte < 128) return number;
  }
}

}  // namespace

TokenGame::TokenGame(const FlatNet& net, std::span<const Condition> watched)
    : net_(net),
      marking_(net.initial),
      differs_((marking_.size() + 63) / 64),
      wanted_(differs_),
      listeners_(marking_.size()),
      unmet_(net.transitions.size(), 1),
      positions_(unmet_),
      gates_(watched.size()),
      hasRisen_(watched.size()) {
  for (uint32_t index = 0; index < net.transitions.size(); ++index) {
    for (const auto& [slot, count] : net.transitions[index].needs) {
      listeners_[slot].needs.push_back({index, count});
      unmet_[index] += marking_[slot] < count;
    }
    for (const FlatNet::Limit& limit : net.transitions[index].limits) {
      Value room = limit.below;
      for (const uint32_t slot : limit.slots) {
        listeners_[slot].inhibitors.push_back(static_cast<uint32_t>(inhibitors_.size()));
        room -= marking_[slot];
      }
      inhibitors_.push_back({index, room});
      unmet_[index] += room <= 0;
    }
    meet(index, true);
  }
  for (Listeners& own : listeners_) {
    if (!std::ranges::is_sorted(own.needs, {}, &Need::count))
      std::ranges::stable_sort(own.needs, {}, &Need::count);
  }
  wasDead_ = enabled_.empty();
  for (uint32_t index = 0; index < watched.size(); ++index) {
    addGate(index, watched[index]);
    hasRisen_[index] = gates_[index].holds;
    if (hasRisen_[index]) risen_.push_back(index);
  }
}

void TokenGame::addGate(uint32_t index, const Condition& condition) {
  Gate gate{condition.kind,
            false,
            gates_[index].parent,
            static_cast<uint32_t>(gates_.size()),
            static_cast<uint32_t>(condition.parts.size()),
            valueOf(condition.sum, marking_),
            condition.most};
  gates_.resize(gates_.size() + gate.parts, {.parent = index});
  for (uint32_t part = 0; part < gate.parts; ++part) {
    addGate(gate.firstPart + part, condition.parts[part]);
    gate.level += gates_[gate.firstPart + part].holds;
  }
  for (const auto& [slot, factor] : condition.sum) listeners_[slot].gates.push_back({index, factor});
  if (gate.kind == Condition::Kind::Dead || gate.kind == Condition::Kind::Alive)
    deadnessGates_.push_back(index);
  gate.holds = shouldHold(gate);
  gates_[index] = gate;
}

inline bool TokenGame::shouldHold(const Gate& gate) const {
  if (gate.kind == Condition::Kind::AtMost) return gate.level <= gate.most;
  if (gate.kind == Condition::Kind::All) return gate.level == gate.parts;
  if (gate.kind == Condition::Kind::Any) return gate.level != 0;
  return wasDead_ == (gate.kind == Condition::Kind::Dead);
}

inline void TokenGame::refresh(uint32_t gate) {
  for (;;) {
    Gate& own = gates_[gate];
    if (shouldHold(own) == own.holds) return;
    own.holds = !own.holds;
    if (own.parent == kNoIndex) break;
    gate = own.parent;
    gates_[gate].level += own.holds ? 1 : -1;
  }
  if (hasRisen_[gate] || !gates_[gate].holds) return;
  hasRisen_[gate] = true;
  risen_.push_back(gate);
}

std::optional<uint32_t> TokenGame::nextRisen() {
  while (!risen_.empty()) {
    const uint32_t gate = risen_.back();
    risen_.pop_back();
    hasRisen_[gate] = false;
    if (gates_[gate].holds) return gate;
  }
  return std::nullopt;
}

inline void TokenGame::meet(uint32_t transition, bool isMet) {
  if (isMet && --unmet_[transition] == 0) {
    positions_[transition] = static_cast<uint32_t>(enabled_.size());
    enabled_.push_back(transition);
  } else if (!isMet && unmet_[transition]++ == 0) {
    positions_[enabled_.back()] = positions_[transition];
    enabled_[positions_[transition]] = enabled_.back();
    enabled_.pop_back();
  }
}

inline void TokenGame::store(uint32_t slot, Value count) {
  marking_[slot] = count;
  const uint64_t bit = uint64_t{1} << slot % 64;
  differs_[slot / 64] = count != net_.initial[slot] ? differs_[slot / 64] | bit : differs_[slot / 64] & ~bit;
}

void TokenGame::set(uint32_t slot, Value count) {
  const Value old = marking_[slot], change = count - old;
  if (change == 0) return;
  store(slot, count);
  const Listeners& own = listeners_[slot];
  const auto [low, high] = std::minmax(old, count);
  if (!own.needs.empty() && own.needs.back().count > low) {
    for (const Need& need : own.needs) {
      if (need.count > high) break;
      if (need.count > low) meet(need.transition, change > 0);
    }
  }
  for (const uint32_t index : own.inhibitors) {
    Inhibitor& inhibitor = inhibitors_[index];
    const bool hadRoom = inhibitor.room > 0;
    inhibitor.room -= change;
    if ((inhibitor.room > 0) != hadRoom) meet(inhibitor.transition, !hadRoom);
  }
  for (const auto& [gate, factor] : own.gates) {
    gates_[gate].level += factor * change;
    refresh(gate);
  }
}

void TokenGame::noteDeadness() {
  if (std::exchange(wasDead_, enabled_.empty()) == enabled_.empty()) return;
  for (const uint32_t gate : deadnessGates_) refresh(gate);
}

template <class Set>
void TokenGame::apply(uint32_t transition, const Set& set) {
  for (const uint32_t slot : net_.transitions[transition].resets) set(slot, 0);
  for (const auto& [slot, change] : net_.transitions[transition].effect) {
    if (marking_[slot] + change > kMostTokens) throw Overflow();
    set(slot, marking_[slot] + change);
  }
}

void TokenGame::fire(uint32_t transition) {
  replaced_.clear();
  apply(transition, [this](uint32_t slot, Value count) {
    replaced_.push_back({slot, marking_[slot]});
    set(slot, count);
  });
  noteDeadness();
}

void TokenGame::undo() {
  for (; !replaced_.empty(); replaced_.pop_back()) set(replaced_.back().slot, replaced_.back().count);
  noteDeadness();
}

/// For each slot: the gap to the one before, and two bits for a count of 0, 1, 2 or one that follows.
void TokenGame::writeKey(std::string& key) const {
  key.clear();
  size_t last = 0;
  for (size_t word = 0; word < differs_.size(); ++word) {
    for (uint64_t bits = differs_[word]; bits != 0; bits &= bits - 1) {
      const size_t slot = word * 64 + static_cast<size_t>(std::countr_zero(bits));
      const auto count = static_cast<uint64_t>(marking_[slot]);
      appendNumber((slot - std::exchange(last, slot)) << 2 | std::min<uint64_t>(count, 3), key);
      if (count >= 3) appendNumber(count, key);
    }
  }
}

void TokenGame::writeKeyAfter(uint32_t transition, std::string& key) {
  apply(transition, [this](uint32_t slot, Value count) {
    peeked_.push_back({slot, marking_[slot]});
    store(slot, count);
  });
  writeKey(key);
  for (; !peeked_.empty(); peeked_.pop_back()) store(peeked_.back().slot, peeked_.back().count);
}

void TokenGame::jumpTo(std::string_view key) {
  uint32_t slot = 0;
  for (size_t at = 0; at < key.size();) {
    const uint64_t head = readNumber(key, at);
    slot += static_cast<uint32_t>(head >> 2);
    const auto count = static_cast<Value>(head % 4 == 3 ? readNumber(key, at) : head % 4);
    if (count != marking_[slot]) set(slot, count);
    wanted_[slot / 64] |= uint64_t{1} << slot % 64;
  }
  for (size_t word = 0; word < differs_.size(); ++word) {
    for (uint64_t bits = differs_[word] & ~std::exchange(wanted_[word], 0); bits != 0; bits &= bits - 1) {
      slot = static_cast<uint32_t>(word * 64) + static_cast<uint32_t>(std::countr_zero(bits));
      set(slot, net_.initial[slot]);
    }
  }
  noteDeadness();
}

Value TokenGame::distance(size_t watched) const {
  const Gate& gate = gates_[watched];
  if (gate.holds) return 0;
  if (gate.kind == Condition::Kind::AtMost) return std::min(gate.level - gate.most, kMostTokens);
  if (gate.kind == Condition::Kind::Dead) return std::ssize(enabled_);
  const bool isAll = gate.kind == Condition::Kind::All;
  Value total = isAll ? 0 : kMostTokens;
  for (uint32_t part = gate.firstPart; part < gate.firstPart + gate.parts && (isAll || total > 1); ++part)
    total = isAll ? total + distance(part) : std::min(total, distance(part));
  return std::min(total, kMostTokens);
}

}  // namespace pidmc
