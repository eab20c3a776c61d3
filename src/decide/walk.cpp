// Random walks of all lengths and habits, which look out for every goal at once.
#include "decide/chooser.hpp"
#include "decide/walker.hpp"

namespace pidmc::deciding {

void walk(Attempt& attempt) {
  Walker walker(attempt);
  Chooser chooser(walker.cursor(), attempt.random);
  RestartSizes lengths(kShortestWalk, kLongestWalk);
  do {
    walker.restart();
    chooser.adoptAny();
    for (uint64_t left = lengths.next(); left > 0 && !walker.moves().empty() && !attempt.budget.isSpentNow();
         --left)
      walker.take(walker.moves()[chooser.choose(walker.moves())]);
  } while (!attempt.budget.isSpent());
}

}  // namespace pidmc::deciding
