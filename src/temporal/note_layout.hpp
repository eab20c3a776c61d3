#pragma once

#include <map>

#include "base/locking.hpp"
#include "logic/atoms.hpp"
#include "model/fairness_constraints.hpp"
#include "storage/paged_array.hpp"
#include "temporal/tuples.hpp"

namespace pidmc {

/// What the graph keeps of each state so that threads can be followed through it, in 16-bit words.
///
///     notes    = pids label... renaming... payment...
///     label    = bits                for each tuple of each followed property: see Section
///     renaming = name...             for each edge: what each name of this state is in the target
///     payment  = [shape] name...     for each edge, and each constraint with a type that it pays: the value
///
/// Where there are credits, an edge's payments end with 1 plus each constraint that it credits, and that
/// value, and a 0. A value is the names in it, in order, and its *shape*, which is all the rest. A bare name
/// needs no shape.
struct NoteLayout {
  /// A label's first bit says that all threads of the tuple are live, and in their ranges. Then each atom has
  /// one for "may be false" and one for "may be true". With neither, it has a model error.
  struct Section {
    static constexpr uint32_t kLiveBit = 0;
    static uint32_t bitOf(Atoms::Literal literal) { return 1 + 2 * literal.atom + literal.positive; }

    /// A state with too many tuples has no labels, and leaves the property undecided.
    uint64_t words(uint32_t pids) const {
      const uint64_t count = tuples.count(pids);
      return count > Tuples::kMostPerState ? 0 : count * labelWords;
    }

    const Property* property;
    Tuples tuples;
    Atoms atoms;
    uint32_t labelWords;
  };

  explicit NoteLayout(const Net& net);

  static bool hasShapes(const FairnessConstraint& constraint) {
    return constraint.type &&
           (constraint.type->optional || constraint.type->isComposite() || !constraint.type->hasNames());
  }

  const Section* sectionOf(const Property& property) const {
    const auto found = std::ranges::find(sections, &property, &Section::property);
    return found != sections.end() ? &*found : nullptr;
  }
  bool hasNotes() const { return !sections.empty() || constraints.askForBindings(); }
  bool needsTransitions() const { return !sections.empty() || !constraints.all.empty(); }
  /// Whether a property needs more than conditions for the weakly fair transitions.
  bool follows(const Property& property) const {
    return !property.followed.empty() || constraints.goBeyondWeakTransitions();
  }

  FairnessConstraints constraints;  ///< none unless there is an LTL property
  uint32_t symmetricNames;
  std::vector<Section> sections;
};

/// Numbers the shapes of the values that constraints are paid for, as they turn up.
class Shapes {
 public:
  struct Shape {
    auto operator<=>(const Shape&) const = default;

    uint32_t constraint, names;
    std::vector<Value> data;
  };
  /// The number of all shapes after the first 65,535.
  static constexpr uint16_t kTooMany = 0xFFFF;

  explicit Shapes(storage::PagedArray<Value> stored);

  /// For any thread.
  uint16_t numberOf(const Shape& shape);
  /// By number.
  std::vector<Shape> all() const;
  storage::SavedArray save();

 private:
  mutable Mutex mutex_;
  std::map<Shape, uint16_t> numbers_ PIDMC_GUARDED_BY(mutex_);
  storage::PagedArray<Value> stored_;
  size_t saved_ = 0;
};

}  // namespace pidmc
