#include "base/invariant.hpp"

#include <cstdio>
#include <cstdlib>

namespace pidmc {

#ifdef PIDMC_SANITIZED
const bool kChecksInvariants = true;
#else
const bool kChecksInvariants = std::getenv("PIDMC_CHECK_INVARIANTS") != nullptr;
#endif

/// It aborts, since a handler might go on to commit what is wrong.
void failInvariant(const char* condition, const char* file, int line) {
  std::fprintf(stderr, "%s:%d: invariant broken: %s\n", file, line, condition);
  std::abort();
}

}  // namespace pidmc
