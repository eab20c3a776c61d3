#pragma once

#include "firing/enabling_tables.hpp"
#include "firing/packing.hpp"

namespace pidmc {

/// Runs a net that has an unfolding, on packed markings. The marking is spelt out only when something asks
/// for it: a property, a reset arc, or a count that outgrows its field.
class PackedEngine final : public Engine {
 public:
  PackedEngine(const Net& net, const FlatNet& flat, const EnablingTables& tables);

  void load(KeyView key) override;
  KeyView encode(const State& state, Names* names) override;
  void addTo(Diagnostics& /*diagnostics*/) const override {}

  /// A selection is of one binding.
  uint64_t expand(Selection selection, Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  void forEachEdge(Selection selection, WantsKey wantsKey, EdgeVisit visit) override;

  const State& state() override;
  Value count(uint32_t place) override;
  bool enabled(uint32_t transition) override;
  bool deadlocked() override;
  bool failsAssertion() override { return false; }
  const Names& names() override { return names_; }
  std::span<const Pid> pids() override { return {&root_, 1}; }
  TokenCounts tokenCounts() override { return counts_; }
  const uint64_t* enabledSet() override;
  const Value* smallCounts() override;

  const std::vector<Value>& marking();
  void listEnabledBindings(std::vector<uint32_t>& bindings) const;

 private:
  void evaluateByMarking();
  void dropOutranked();
  bool isEnabled(size_t flat) const { return (enabled_[flat / 64] >> flat % 64 & 1) != 0; }
  void disable(size_t flat) { enabled_[flat / 64] &= ~(uint64_t{1} << flat % 64); }
  template <size_t Words>
  uint64_t addDeltas(SuccessorSink& sink, uint64_t* firings);
  uint64_t fireOneByOne(Edges edges, SuccessorSink& sink, uint64_t* firings);

  KeyView keyAfter(uint32_t flat);
  uint64_t fire(uint32_t flat, Edges edges, SuccessorSink& sink, uint64_t* firings);

  const Net& net_;
  const FlatNet& flat_;
  const EnablingTables& tables_;
  Packing packing_;
  bool prioritised_;
  std::vector<uint32_t> firstSlot_, firstBinding_;  ///< by place and by transition, and one past the last

  bool slotsArePlaces_ = true, bindingsAreTransitions_ = true;

  KeyView key_;
  std::vector<uint64_t> padded_, moved_, enabled_, values_, enabledSources_;
  TokenCounts counts_;
  bool deltasFit_ = false, hasMarking_ = false, hasState_ = false, hasSources_ = false,
       hasPlaceCounts_ = false;
  std::vector<Value> marking_, successor_, placeCounts_;
  std::vector<uint8_t> enabledAlone_, allowed_;
  State state_;
  const Names names_{{kNull, 0}, {}, 1};
  const Pid root_{true};
};

}  // namespace pidmc
