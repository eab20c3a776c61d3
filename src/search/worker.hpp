#pragma once

#include "firing/state_space.hpp"
#include "search/tally.hpp"
#include "storage/inlet.hpp"

namespace pidmc {

/// One thread of the search: checks states, expands them, and keeps its own tally.
class alignas(64) Worker final : private SuccessorSink {
 public:
  struct Layer {
    uint64_t depth = 0;
    Edges edges = Edges::UpToSymmetry;
    uint64_t peakStride = 0;  ///< every so many states count towards Findings::peaks; 0 for none
  };

  Worker(const StateSpace& space, const Interrupt& interrupt, Findings known);

  void connect(storage::Inlet inlet) { inlet_.emplace(std::move(inlet)); }

  void process(const uint64_t* rows, size_t count, size_t width, const Layer& layer);

  /// Hands over the successors that are still buffered.
  void finishRound();

  uint64_t repeats() const { return inlet_->repeats(); }

  Counters counters;
  Findings findings;
  bool hasNews = false;  ///< it has found something that could decide a property

 private:
  void receive(const uint64_t* keys, const uint32_t* transitions, size_t count) override;
  void notePeaks(uint64_t depth);

  const Net& net_;
  const Interrupt& interrupt_;
  Expander expander_;
  StateEvaluator evaluator_;
  std::vector<std::pair<size_t, std::unique_ptr<Checker>>> checkers_;  ///< each with its property's slot
  std::optional<storage::Inlet> inlet_;
  uint64_t sincePeaks_ = 0;
};

}  // namespace pidmc
