#pragma once

#include "decide/method.hpp"

namespace pidmc::deciding {

/// Moves a cursor from the initial state on, and reports each of the attempt's goals that it passes.
class Walker {
 public:
  /// The cursor's probes are the goals.
  Walker(Attempt& attempt, std::vector<Goal*> goals, std::unique_ptr<Cursor> cursor);
  explicit Walker(Attempt& attempt)
      : Walker(attempt, attempt.goals, attempt.subject.cursorFor({attempt.probes()})) {}

  Cursor& cursor() { return *cursor_; }
  const Moves& moves();
  void restart();
  void take(Move move);

 private:
  void look();
  template <class Work>
  auto reportingErrors(const Work& work);

  Attempt& attempt_;
  const std::vector<Goal*> goals_;
  const std::unique_ptr<Cursor> cursor_;
  std::vector<uint32_t> numbers_;  ///< the probes that are
  Moves path_;
};

/// A longer walk would give a trace that nobody could use.
constexpr uint64_t kShortestWalk = 64, kLongestWalk = uint64_t{1} << 20;

}  // namespace pidmc::deciding
