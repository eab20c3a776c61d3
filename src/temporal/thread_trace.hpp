#pragma once

#include <set>
#include "pid/marked_coder.hpp"
#include "search/trace_writer.hpp"
#include "temporal/product.hpp"

namespace pidmc {

/// Turns steps of a Product into a real run. It keeps what each name of the stored state is in the run's own,
/// and takes the real step that does to those what the stored edge does to the names.
class ThreadTrace {
 public:
  ThreadTrace(const StateSpace& space, const StoredStates& states, const Product& product,
              const NoteLayout::Section* section, TraceWriter& writer, const Interrupt& interrupt);

  /// Takes the steps of `path` from `first` up to `end`.
  void follow(const GraphPath& path, uint64_t first, uint64_t end);
  /// As text, once the run has taken up a tuple.
  const std::vector<std::string>& followed() const { return followed_; }

 private:
  /// What the stored edge does, with the real run's values.
  struct Wanted {
    std::vector<Name> renaming;
    std::set<std::vector<Value>> payments;
  };

  void take(uint64_t state, uint64_t edge);
  Wanted wantedOf(uint64_t state, uint64_t edge);
  std::vector<Value> payment(uint32_t constraint, Value value) const;
  bool paysAsWanted(const Wanted& wanted, uint32_t transition) const;

  const Product& product_;
  const Graph& graph_;
  const NoteLayout::Section* section_;
  TraceWriter& writer_;
  const Interrupt& interrupt_;
  KeyFinder finder_;
  std::unique_ptr<Engine> engine_;
  MarkedCoder coder_;
  std::vector<Bearer> real_;
  std::vector<std::string> followed_;
};

}  // namespace pidmc
