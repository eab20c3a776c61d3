#include "firing/layout.hpp"

#include <algorithm>
#include <queue>

#include "firing/invariants.hpp"
#include "model/state.hpp"
#include "pid/bits.hpp"

namespace pidmc {
namespace {

constexpr uint32_t kUnassigned = ~0U;
constexpr uint32_t kWidestField = 63;
constexpr uint32_t kWidestPaddedGuess = 20;
constexpr size_t kLongestImplication = 12;

uint32_t widthOf(Value most) { return std::bit_width(static_cast<uint64_t>(most)); }

class LayoutChooser {
 public:
  explicit LayoutChooser(const FlatNet& net)
      : net_(net),
        sample_(net),
        invariants_(findInvariants(net, sample_)),
        fieldOf_(net.slots.size(), kUnassigned) {}

  Layout run() {
    layout_.slots = net_.slots;
    addConstants();
    addChoices();
    addCounters();
    place();
    return std::move(layout_);
  }

 private:
  void add(Layout::Field field) {
    for (const uint32_t slot : field.slots) fieldOf_[slot] = static_cast<uint32_t>(layout_.fields.size());
    layout_.fields.push_back(std::move(field));
  }

  std::vector<uint32_t> unassigned(const Invariant& invariant) const {
    std::vector<uint32_t> slots = invariant.slots;
    std::erase_if(slots, [&](uint32_t slot) { return fieldOf_[slot] != kUnassigned; });
    return slots;
  }

  void addConstants() {
    std::vector<bool> changes(net_.slots.size());
    for (const FlatNet::Transition& transition : net_.transitions) {
      for (const auto& change : transition.effect) changes[change.slot] = true;
      for (const uint32_t slot : transition.resets) changes[slot] = true;
    }
    for (uint32_t slot = 0; slot < changes.size(); ++slot) {
      if (!changes[slot]) add({FieldKind::Implied, {slot}, 0, 0, 0, net_.initial[slot]});
    }
  }

  /// Greedily, the largest set of slots with one token between them first.
  void addChoices() {
    std::priority_queue<std::pair<size_t, ptrdiff_t>> largest;
    for (size_t index = 0; index < invariants_.size(); ++index) {
      if (invariants_[index].bound <= 1)
        largest.emplace(invariants_[index].slots.size(), -static_cast<ptrdiff_t>(index));
    }
    while (!largest.empty()) {
      const auto [size, index] = largest.top();
      largest.pop();
      const Invariant& invariant = invariants_[static_cast<size_t>(-index)];
      std::vector<uint32_t> slots = unassigned(invariant);
      if (slots.size() < 2) continue;
      if (slots.size() < size) {
        largest.emplace(slots.size(), index);
        continue;
      }
      const bool always = invariant.exact && invariant.bound == 1 && size == invariant.slots.size();
      add({always ? FieldKind::OneOf : FieldKind::OneOrNone, std::move(slots),
           bitsFor(size + (always ? 0 : 1))});
    }
  }

  void addCounters() {
    std::vector<Value> bounds(net_.slots.size(), -1);
    for (const Invariant& invariant : invariants_) {
      if (invariant.bound == std::numeric_limits<Value>::max()) continue;
      for (const uint32_t slot : invariant.slots) {
        if (bounds[slot] < 0 || invariant.bound < bounds[slot]) bounds[slot] = invariant.bound;
      }
    }
    std::vector<Value> largestRise(net_.slots.size());
    for (const FlatNet::Transition& transition : net_.transitions) {
      for (const auto& [slot, count] : transition.effect)
        largestRise[slot] = std::max(largestRise[slot], count);
    }
    Value largestInitial = 0;
    for (const Value count : net_.initial) largestInitial = std::max(largestInitial, count);

    const auto addCounter = [&](uint32_t slot) {
      if (fieldOf_[slot] != kUnassigned) return;
      if (bounds[slot] >= 0) return add({FieldKind::Bounded, {slot}, widthOf(bounds[slot])});
      const Value seen = sample_.most[slot];
      const Value guess = seen <= 1 ? 1 : std::max(saturatingAdd(seen, seen / 2), largestInitial);
      add({FieldKind::Guessed, {slot}, widthOf(saturatingAdd(guess, largestRise[slot]))});
    };
    for (const Invariant& invariant : invariants_) {
      std::vector<uint32_t> slots = unassigned(invariant);
      const bool countersOnly =
          std::all_of(invariant.slots.begin(), invariant.slots.end(), [&](uint32_t slot) {
            return fieldOf_[slot] == kUnassigned || !layout_.fields[fieldOf_[slot]].isChoice();
          });
      if (slots.empty() || !invariant.exact || !countersOnly ||
          invariant.slots.size() > kLongestImplication ||
          invariant.bound == std::numeric_limits<Value>::max()) {
        continue;
      }
      Layout::Field implied{FieldKind::Implied, {slots.front()}, 0, 0, 0, invariant.bound};
      for (const uint32_t slot : invariant.slots) {
        if (slot == slots.front()) continue;
        addCounter(slot);
        implied.others.push_back(fieldOf_[slot]);
      }
      add(std::move(implied));
    }
    for (uint32_t slot = 0; slot < net_.slots.size(); ++slot) addCounter(slot);
  }

  /// No field crosses a word, so a firing is one addition a word. Bits left over go to the guesses.
  void place() {
    constexpr size_t kWordsTried = 8;
    std::vector<uint32_t> spare{kWidestField};  // The first bit says that the key has this form.
    for (Layout::Field& field : layout_.fields) {
      if (field.bits == 0) continue;
      size_t word = spare.size() - std::min(spare.size(), kWordsTried);
      while (word < spare.size() && spare[word] < field.bits) ++word;
      if (word == spare.size()) spare.push_back(64);
      spare[word] -= field.bits;
      field.word = static_cast<uint32_t>(word);
    }
    for (bool grew = true; grew;) {
      grew = false;
      for (Layout::Field& field : layout_.fields) {
        const uint32_t widest = sample_.most[field.slots[0]] > 1 ? kWidestPaddedGuess : 4;
        if (field.kind != FieldKind::Guessed || field.bits >= widest || spare[field.word] == 0) continue;
        ++field.bits;
        --spare[field.word];
        grew = true;
      }
    }
    std::vector<uint32_t> top(spare.size(), 64);
    top[0] = kWidestField;
    for (Layout::Field& field : layout_.fields) {
      if (field.bits != 0) field.shift = top[field.word] -= field.bits;
    }
    layout_.words = static_cast<uint32_t>(spare.size());
  }

  const FlatNet& net_;
  Sample sample_;
  std::vector<Invariant> invariants_;
  std::vector<uint32_t> fieldOf_;
  Layout layout_;
};

}  // namespace

Layout chooseLayout(const FlatNet& net) { return LayoutChooser(net).run(); }

}  // namespace pidmc
