#pragma once

#include "firing/diagnostics.hpp"
#include "firing/queries.hpp"
#include "firing/successors.hpp"

namespace pidmc {

/// One way to run a model on its keys, with every edge. One per thread.
class Engine : public Queries, public Successors {
 public:
  /// `key` must stay as it is until the next load. If it is no key, this call or a later one throws KeyError.
  virtual void load(KeyView key) = 0;

  /// The key of a state of this net, and if they are wanted the names that its pids have under that key.
  /// Invalidates the loaded state; valid until the next call.
  virtual KeyView encode(const State& state, Names* names) = 0;

  virtual void addTo(Diagnostics& diagnostics) const = 0;
};

/// A reduction: it says which edges of its engine's state a search has to follow.
class EdgeChooser {
 public:
  virtual ~EdgeChooser() = default;

  /// Null for all of them. It must depend on the state alone.
  virtual const std::vector<Selection>* choose() = 0;
};

/// An engine under the run's reduction, if it has one. A state then looks the same, and one without edges
/// need not be a deadlock.
class Expander {
 public:
  explicit Expander(std::unique_ptr<Engine> engine, std::unique_ptr<EdgeChooser> chooser = nullptr)
      : engine_(std::move(engine)), chooser_(std::move(chooser)) {}

  Engine& engine() const { return *engine_; }

  void load(KeyView key) { engine_->load(key); }

  /// See Successors.
  uint64_t expand(Edges edges, SuccessorSink& sink, uint64_t* firings) {
    const std::vector<Selection>* const chosen = chooser_ ? chooser_->choose() : nullptr;
    if (chosen == nullptr) return engine_->expand({}, edges, sink, firings);
    uint64_t total = 0;
    for (const Selection& selection : *chosen) total += engine_->expand(selection, edges, sink, firings);
    return total;
  }

 private:
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<EdgeChooser> chooser_;
};

}  // namespace pidmc
