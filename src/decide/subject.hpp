#pragma once

#include "decide/cursor.hpp"
#include "decide/view.hpp"
#include "logic/atoms.hpp"

namespace pidmc::deciding {

/// What a cursor has to keep of the model.
struct Focus {
  enum class Keeps : uint8_t {
    Goals,          ///< which values the probes can have
    StubbornGoals,  ///< the same, by stubbornMoves() alone
    Edges,
  };

  /// For a temporal formula: every edge, and a probe for each atom.
  static Focus onEdges(const Atoms& atoms);

  std::vector<Probe> probes;
  Keeps keeps = Keeps::Goals;
  std::vector<Probe> others;  ///< a net that is shrunk for these too may be at hand already
};

/// The model in each form that a method may want. Each is made when it is first asked for. Threads may share
/// it.
class Subject {
 public:
  /// The first is quick to make and coarse; the second is the unfolding or else the finest skeleton.
  static constexpr size_t kViews = 2;

  /// `space` is called at most once.
  Subject(const Net& net, std::function<const StateSpace&()> space, const Interrupt& interrupt, size_t memory)
      : net_(net), makeSpace_(std::move(space)), interrupt_(interrupt), memory_(memory) {}

  const Net& net() const { return net_; }
  /// Null if there is none.
  const View* view(size_t index);
  /// On counters if the probes can be said exactly in those, and else on the keys of the search.
  std::unique_ptr<Cursor> cursorFor(const Focus& focus);

  /// Set once a method has had a use for the solver.
  std::atomic<bool> wantsSolver = false;

 private:
  std::optional<CounterNet> countersOf(size_t view) const;
  const StateSpace& space();

  const Net& net_;
  std::function<const StateSpace&()> makeSpace_;
  const Interrupt& interrupt_;
  const size_t memory_;

  struct LazyView {
    Mutex mutex;
    bool isMade PIDMC_GUARDED_BY(mutex) = false;
    std::unique_ptr<View> view PIDMC_GUARDED_BY(mutex);
  };
  std::array<LazyView, kViews> views_;
  Mutex spaceMutex_;
  const StateSpace* space_ PIDMC_GUARDED_BY(spaceMutex_) = nullptr;
};

}  // namespace pidmc::deciding
