// Only the edges of stubborn sets, which may leave few enough states to see them all.
#include "decide/ordered_search.hpp"

namespace pidmc::deciding {

void stubbornSearch(Attempt& attempt) { searchInOrder(attempt, true); }

}  // namespace pidmc::deciding
