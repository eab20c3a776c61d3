#pragma once

#include "pid/marked_coder.hpp"
#include "search/trace.hpp"
#include "temporal/thread_product.hpp"

namespace pidmc {

/// Turns steps of a ThreadProduct into a real run. It keeps what each name of the stored state is in the
/// run's own, and takes the real step that does to those what the stored edge does to the names.
class ThreadTrace {
 public:
  ThreadTrace(const StateSpace& space, const StoredStates& states, const ThreadProduct& product,
              const NoteLayout::Section* section, TraceWriter& writer, const Interrupt& interrupt);

  /// Takes the steps of `path` from `first` up to `end`.
  void follow(const GraphPath& path, uint64_t first, uint64_t end);
  /// As text, once the run has taken up a tuple.
  const std::vector<std::string>& followed() const { return followed_; }

 private:
  using Bearers = std::vector<CanonicalNames::Bearer>;

  void take(uint64_t state, uint64_t edge);
  std::vector<uint64_t> markedKey(const State& after, const Bearers& bearers, uint32_t transition,
                                  FunctionRef<Value(uint32_t)> valueOf, std::span<const Note> notes);

  const ThreadProduct& product_;
  const Graph& graph_;
  const NoteLayout::Section* section_;
  TraceWriter& writer_;
  const Interrupt& interrupt_;
  KeyFinder finder_;
  std::unique_ptr<Expander> decoder_;
  State stored_, scratch_;
  Interpreter interpreter_;
  CanonicalNames here_, there_;
  MarkedCoder coder_;
  Bearers real_;
  std::vector<std::string> followed_;
};

}  // namespace pidmc
