#pragma once

#include "pid/reduction.hpp"

namespace pidmc {

/// The *sibling order* is what a key keeps of the order in which one thread had its children. Their numbers
/// cannot be observed, only `prev_sibling` (which follows which at once) and `elder_sibling` (which came
/// first). A live thread's *next-pid*, the pid that its next child would get, counts as its last child, since
/// that child will be compared with the others.
///
/// Of the children 1.2, 1.3 and 1.6 of a thread whose next-pid n is 1.7, these *runs* are kept:
///
///     Unrelated       {a} {b} {c}          in any order
///     Adjacent        {a b} {c n}          `prev_sibling`: a gap ends a run
///     Ordered         {a b c n}            `elder_sibling`
///     OrderedWithGaps {a b … c n}          both, as in the paper
///     Numbered        {2:a 3:b 6:c 7:n}    no reduction
class SiblingOrder {
 public:
  SiblingOrder(Reduction reduction, Relations kept)
      : kind_(reduction == Reduction::None ? Kind::Numbered
                                           : static_cast<Kind>(kept.has(Relations::kPrevSibling) +
                                                               2 * kept.has(Relations::kElderSibling))) {}

  /// Otherwise each node is a run of its own, and the next-pid is in none.
  bool formsRuns() const { return kind_ != Kind::Unrelated; }
  bool spansGaps() const { return kind_ >= Kind::Ordered; }
  bool marksGaps() const { return kind_ == Kind::OrderedWithGaps; }
  bool keepsNumbers() const { return kind_ == Kind::Numbered; }

  /// Whether two siblings with no kept one between them are in one run, given that it formsRuns().
  bool joins(uint64_t elder, uint64_t younger) const { return spansGaps() || younger == elder + 1; }

 private:
  enum class Kind : uint8_t { Unrelated = 0, Adjacent = 1, Ordered = 2, OrderedWithGaps = 3, Numbered = 4 };

  Kind kind_;
};

}  // namespace pidmc
