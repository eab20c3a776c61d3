#include "firing/packed_engine.hpp"

#include <numeric>

#include "model/evaluate.hpp"
#include "model/priorities.hpp"

namespace pidmc {

PackedEngine::PackedEngine(const Net& net, const FlatNet& flat, const EnablingTables& tables)
    : net_(net),
      flat_(flat),
      tables_(tables),
      packing_(tables.layout),
      prioritised_(hasPriorities(net)),
      firstSlot_(net.places.size() + 1),
      firstBinding_(net.transitions.size() + 1),
      enabled_(tables.setWords),
      values_(tables.constantValues),
      state_(net) {
  for (const Slot& slot : flat.slots) ++firstSlot_[slot.place + 1];
  for (const uint32_t source : tables.sources) ++firstBinding_[source + 1];
  std::partial_sum(firstSlot_.begin(), firstSlot_.end(), firstSlot_.begin());
  std::partial_sum(firstBinding_.begin(), firstBinding_.end(), firstBinding_.begin());
  for (size_t place = 0; place < firstSlot_.size(); ++place) slotsArePlaces_ &= firstSlot_[place] == place;
  for (size_t source = 0; source < firstBinding_.size(); ++source)
    bindingsAreTransitions_ &= firstBinding_[source] == source;
}

void PackedEngine::load(KeyView key) {
  if (key.size() < tables_.layout.words) {
    padded_.assign(key.begin(), key.end());
    padded_.resize(tables_.layout.words);
    key = padded_;
  }
  key_ = key;
  hasMarking_ = hasState_ = hasSources_ = hasPlaceCounts_ = false;
  if (Packing::isRegular(key) && !tables_.hasHugeCounts) {
    deltasFit_ = tables_.evaluate(key.data(), enabled_.data(), values_.data(), counts_) && !tables_.hasResets;
    for (const uint32_t flat : tables_.checkedLater) {
      if (isEnabled(flat) && !flat_.transitions[flat].enabledIn(marking())) disable(flat);
    }
  } else {
    evaluateByMarking();
  }
  if (prioritised_) dropOutranked();
}

const std::vector<Value>& PackedEngine::marking() {
  if (!hasMarking_) packing_.unpack(key_, marking_);
  hasMarking_ = true;
  return marking_;
}

void PackedEngine::evaluateByMarking() {
  deltasFit_ = false;
  counts_ = {};
  for (const Value count : marking()) {
    counts_ = {std::max(counts_.mostOfOneValue, count), saturatingAdd(counts_.total, count)};
  }
  std::fill(enabled_.begin(), enabled_.end(), 0);
  for (size_t flat = 0; flat < flat_.transitions.size(); ++flat) {
    enabled_[flat / 64] |= uint64_t{flat_.transitions[flat].enabledIn(marking_)} << flat % 64;
  }
}

void PackedEngine::dropOutranked() {
  enabledAlone_.clear();
  for (uint32_t source = 0; source < net_.transitions.size(); ++source)
    enabledAlone_.push_back(enabled(source));
  applyPriorities(net_, enabledAlone_, allowed_);
  for (size_t flat = 0; flat < tables_.sources.size(); ++flat) {
    if (allowed_[tables_.sources[flat]] == 0) disable(flat);
  }
}

uint64_t PackedEngine::expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings) {
  if (selection.group != kNoIndex) return fire(selection.group, edges, sink, firings);
  if (!deltasFit_ || edges == Edges::None) return fireOneByOne(edges, sink, firings);
  if (sink.width() < tables_.layout.words) sink.widen(tables_.layout.words);
  switch (sink.width() == tables_.layout.words ? sink.width() : 0) {
    case 1: return addDeltas<1>(sink, firings);
    case 2: return addDeltas<2>(sink, firings);
    default: return addDeltas<0>(sink, firings);
  }
}

/// `Words` is the width of both the layout and the sink, or 0 for any.
template <size_t Words>
uint64_t PackedEngine::addDeltas(SuccessorSink& sink, uint64_t* firings) {
  const size_t words = Words != 0 ? Words : tables_.layout.words;
  const uint64_t* __restrict key = key_.data();
  const uint64_t* __restrict deltas = tables_.deltas.data();
  const uint32_t* __restrict sources = tables_.sources.data();
  uint64_t total = 0;
  for (size_t setWord = 0; setWord < enabled_.size(); ++setWord) {
    uint64_t bits = enabled_[setWord];
    if (bits == 0) continue;
    sink.reserve(64);
    const size_t width = Words != 0 ? Words : sink.width();
    uint64_t* __restrict row = sink.nextKey();
    uint32_t* __restrict labels = sink.nextTransition();
    size_t count = 0;
    for (; bits != 0; bits &= bits - 1, row += width) {
      const size_t flat = setWord * 64 + static_cast<size_t>(std::countr_zero(bits));
      if constexpr (Words == 0) tables_.fire(flat, key, row);
      for (size_t word = 0; word != Words; ++word) row[word] = key[word] + deltas[flat * Words + word];
      for (size_t word = words; word < width; ++word) row[word] = 0;
      ++firings[labels[count++] = sources[flat]];
    }
    sink.advance(count);
    total += count;
  }
  return total;
}

uint64_t PackedEngine::fireOneByOne(Edges edges, SuccessorSink& sink, uint64_t* firings) {
  uint64_t total = 0;
  for (size_t setWord = 0; setWord < enabled_.size(); ++setWord) {
    for (uint64_t bits = enabled_[setWord]; bits != 0; bits &= bits - 1)
      total += fire(static_cast<uint32_t>(setWord * 64) + std::countr_zero(bits), edges, sink, firings);
  }
  return total;
}

void PackedEngine::listEnabledBindings(std::vector<uint32_t>& bindings) const {
  bindings.clear();
  for (uint32_t word = 0; word < enabled_.size(); ++word) {
    for (uint64_t bits = enabled_[word]; bits != 0; bits &= bits - 1)
      bindings.push_back(word * 64 + static_cast<uint32_t>(std::countr_zero(bits)));
  }
}

KeyView PackedEngine::keyAfter(uint32_t flat) {
  if (deltasFit_) {
    moved_.resize(tables_.layout.words);
    tables_.fire(flat, key_.data(), moved_.data());
    return moved_;
  }
  successor_ = marking();
  if (!flat_.transitions[flat].fire(successor_))
    arithmetic::overflow(net_.transitions[tables_.sources[flat]].at);
  return packing_.pack(successor_);
}

uint64_t PackedEngine::fire(uint32_t flat, Edges edges, SuccessorSink& sink, uint64_t* firings) {
  if (!isEnabled(flat)) return 0;
  // An overflow is an error whether or not the key is wanted.
  if (edges != Edges::None || !deltasFit_) {
    const KeyView key = keyAfter(flat);
    if (edges != Edges::None) sink.add(key, tables_.sources[flat]);
  }
  ++firings[tables_.sources[flat]];
  return 1;
}

void PackedEngine::forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit) {
  static constexpr Name kRoot = 0;
  std::vector<uint32_t> bindings;
  listEnabledBindings(bindings);
  std::vector<Edge::Detail> details;
  for (const uint32_t flat : bindings) {
    if (selection.group != kNoIndex && selection.group != flat) continue;
    const std::vector<Variable>& variables = net_.transitions[tables_.sources[flat]].variables;
    details.clear();
    for (uint32_t index = 0; index < variables.size(); ++index) {
      if (!variables[index].loop)
        details.push_back({Edge::Detail::Role::Variable, index, &variables[index].domain,
                           flat_.transitions[flat].binding[index]});
    }
    Edge edge{tables_.sources[flat], false, details, state_.pool.get()};
    if (wantsKey(edge)) {
      edge.key = keyAfter(flat);
      edge.renaming = {&kRoot, 1};
    }
    visit(edge);
  }
}

const State& PackedEngine::state() {
  if (hasState_) return state_;
  state_.clear();
  state_.addPid(0, 1, true);
  for (size_t slot = 0; slot < marking().size(); ++slot) {
    state_.places[flat_.slots[slot].place].add(flat_.slots[slot].values.data(), marking_[slot]);
  }
  hasState_ = true;
  return state_;
}

Value PackedEngine::count(uint32_t place) {
  const Value* counts = marking().data();
  return std::accumulate(counts + firstSlot_[place], counts + firstSlot_[place + 1], Value{0}, saturatingAdd);
}

bool PackedEngine::enabled(uint32_t transition) {
  for (size_t flat = firstBinding_[transition]; flat < firstBinding_[transition + 1]; ++flat) {
    if (isEnabled(flat)) return true;
  }
  return false;
}

const uint64_t* PackedEngine::enabledSet() {
  if (bindingsAreTransitions_) return enabled_.data();
  if (std::exchange(hasSources_, true)) return enabledSources_.data();
  enabledSources_.assign(net_.transitions.size() / 64 + 1, 0);
  for (size_t setWord = 0; setWord < enabled_.size(); ++setWord) {
    for (uint64_t bits = enabled_[setWord]; bits != 0; bits &= bits - 1) {
      const uint32_t source = tables_.sources[setWord * 64 + static_cast<size_t>(std::countr_zero(bits))];
      enabledSources_[source / 64] |= uint64_t{1} << source % 64;
    }
  }
  return enabledSources_.data();
}

const Value* PackedEngine::smallCounts() {
  if (counts_.total >= kSmallCount) return nullptr;
  if (slotsArePlaces_) return marking().data();
  if (!hasPlaceCounts_) {
    placeCounts_.resize(net_.places.size());
    for (uint32_t place = 0; place < placeCounts_.size(); ++place) placeCounts_[place] = count(place);
  }
  hasPlaceCounts_ = true;
  return placeCounts_.data();
}

bool PackedEngine::deadlocked() {
  return std::all_of(enabled_.begin(), enabled_.end(), [](uint64_t bits) { return bits == 0; });
}

KeyView PackedEngine::encode(const State& state, Names* names) {
  if (names != nullptr) *names = names_;
  successor_.clear();
  for (const Slot& slot : flat_.slots)
    successor_.push_back(state.places[slot.place].countOf(slot.values.data()));
  return trimmed(packing_.pack(successor_));
}

}  // namespace pidmc
