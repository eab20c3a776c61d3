// Every edge, in the order of the distance to the goal. It finds what lies behind a narrow door.
#include "decide/ordered_search.hpp"

namespace pidmc::deciding {

void bestFirst(Attempt& attempt) { searchInOrder(attempt, false); }

}  // namespace pidmc::deciding
