#pragma once

namespace pidmc {

/// Invariants are checked if the environment has PIDMC_CHECK_INVARIANTS, as it does in all tests, and in
/// every sanitizer build. So the tests run the very program that users get, which otherwise pays one branch
/// for each.
extern const bool kChecksInvariants;

[[noreturn]] void failInvariant(const char* condition, const char* file, int line);

}  // namespace pidmc

#define PIDMC_INVARIANT(condition)                                                            \
  do {                                                                                        \
    if (__builtin_expect(::pidmc::kChecksInvariants, false) && !static_cast<bool>(condition)) \
      ::pidmc::failInvariant(#condition, __FILE__, __LINE__);                                 \
  } while (false)
