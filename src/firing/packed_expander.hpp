#pragma once

#include "firing/enabling_tables.hpp"
#include "firing/packing.hpp"

namespace pidmc {

/// Runs a net that has an unfolding, on packed markings. The marking is spelt out only when something asks
/// for it: a property, a reset arc, or a count that outgrows its field.
class PackedExpander final : public Expander {
 public:
  PackedExpander(const Net& net, const FlatNet& flat, const EnablingTables& tables);

  void load(KeyView key) override;
  uint64_t expand(Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  TransitionGroups groups() const override { return TransitionGroups::byBinding(net_, flat_); }
  uint64_t expandGroup(uint32_t flat, Edges edges, SuccessorSink& sink, uint64_t* firings) override;
  const State& state() override;
  Value count(uint32_t place) override;
  bool enabled(uint32_t transition) override;
  bool deadlocked() override;
  TokenCounts tokenCounts() override { return counts_; }
  const uint64_t* enabledSet() override;
  const Value* smallCounts() override;
  KeyView encode(const State& state) override;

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
};

}  // namespace pidmc
