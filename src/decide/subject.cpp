#include "decide/subject.hpp"

#include "decide/counter_cursor.hpp"
#include "decide/key_cursor.hpp"
#include "model/priorities.hpp"
#include "structure/edge_choosers.hpp"
#include "structure/skeleton.hpp"

namespace pidmc::deciding {
namespace {

/// What a binding takes in the unfolding, and in all that is made of that.
constexpr size_t kBytesPerBinding = 4096;
/// A larger unfolding takes seconds to make, and no method gets far on it.
constexpr size_t kMostBindings = 300'000;

}  // namespace

Focus Focus::onEdges(const Atoms& atoms) {
  Focus focus{.keeps = Keeps::Edges};
  for (const Atoms::Atom& atom : atoms.all()) focus.probes.push_back({&atom.expr, atom.variables});
  return focus;
}

std::optional<CounterNet> Subject::countersOf(size_t view) const {
  const bool isPlain =
      !net_.isProgram && !usesPids(net_) &&
      std::ranges::all_of(net_.places, [](const Place& place) { return place.columns.empty(); });
  if (view == 0) return isPlain ? std::nullopt : skeletonOf(net_, 0);
  const size_t most = std::min(kMostBindings, memory_ / kBytesPerBinding);
  if (auto unfolded =
          CounterNet::unfolding(net_, {.slots = most, .bindings = most, .interrupt = &interrupt_}))
    return unfolded;
  for (const size_t values : {kMostSkeletonValues, size_t{8}, size_t{2}}) {
    interrupt_.check();
    if (auto skeleton = skeletonOf(net_, values)) return skeleton;
  }
  return std::nullopt;
}

const View* Subject::view(size_t index) {
  LazyView& lazy = views_.at(index);
  const Lock lock(lazy.mutex);
  if (!lazy.isMade) {
    if (std::optional<CounterNet> counters = countersOf(index))
      lazy.view = std::make_unique<View>(std::move(*counters));
    lazy.isMade = true;
  }
  return lazy.view.get();
}

const StateSpace& Subject::space() {
  const Lock lock(spaceMutex_);
  if (space_ == nullptr) space_ = &makeSpace_();
  return *space_;
}

std::unique_ptr<Cursor> Subject::cursorFor(const Focus& focus) {
  const View* finest = net_.isProgram || usesPids(net_) || hasPriorities(net_) ? nullptr : view(kViews - 1);
  if (finest != nullptr && finest->counters.isExact) {
    std::vector<Target> targets, others;
    const auto isExact = [&](const Probe& probe) {
      return targets.emplace_back(finest->targetOf(probe)).isExact;
    };
    if (std::ranges::all_of(focus.probes, isExact)) {
      others.reserve(focus.others.size());
      for (const Probe& probe : focus.others) others.push_back(finest->targetOf(probe));
      return counterCursor(finest->arenaFor(std::move(targets), others, focus.keeps == Focus::Keeps::Edges));
    }
  }
  if (focus.keeps != Focus::Keeps::StubbornGoals)
    return keyCursor(space(), Expander(space().engine(interrupt_)), focus.probes);
  std::vector<Property> properties;
  properties.reserve(focus.probes.size());
  for (const Probe& probe : focus.probes)
    properties.push_back({"", probe.isNumber ? Property::Kind::Bound : Property::Kind::Reachable,
                          *probe.formula, probe.variables});
  return keyCursor(space(),
                   reduced(space(), std::make_shared<ReductionPlan>(space(), properties), interrupt_),
                   focus.probes);
}

}  // namespace pidmc::deciding
