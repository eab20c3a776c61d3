#pragma once

#include <cstddef>
#include <cstdint>

#include "model/net.hpp"

// What the readers refuse as too large. docs/formats.md lists the same figures.
namespace pidmc::input {

constexpr size_t kMaxFileBytes = size_t{256} << 20;
constexpr size_t kMaxXmlDepth = 1000;
constexpr size_t kMaxColumns = 256;
constexpr size_t kMaxWarnings = 50;

/// Values that one variable may be chosen from.
constexpr uint64_t kMaxChoices = uint64_t{1} << 32;
/// Rounds of the loops of one arc, and of all `init` arcs together.
constexpr uint64_t kMaxLoopRounds = uint64_t{1} << 24;
/// Terms, arcs and priority pairs that a reader may create beyond those written in the file.
constexpr uint64_t kMaxExpansion = uint64_t{1} << 22;

/// Types inside types, and statements inside statements or the procedures that they call.
constexpr size_t kMaxTypeDepth = 32, kMaxStatementDepth = 200;
/// Scalars in a type, in all shared variables, in the locals of a process, and in the first threads together.
constexpr uint64_t kMaxScalars = uint64_t{1} << 16;
constexpr uint64_t kMaxSymmetricValues = 1024, kMaxLocals = 1024;
/// Instructions of a program, with each call written out.
constexpr uint64_t kMaxInstructions = uint64_t{1} << 17;
/// Terms of one call of a function, written out, and of all calls in a process or a property.
constexpr uint64_t kMaxCallTerms = uint64_t{1} << 16, kMaxTermsOfAllCalls = uint64_t{1} << 19;

/// The number of values in `domain`, or UINT64_MAX if that is less.
inline uint64_t sizeOf(const Domain& domain) {
  if (domain.low > domain.high) return 0;
  const uint64_t span = static_cast<uint64_t>(domain.high) - static_cast<uint64_t>(domain.low);
  return span == UINT64_MAX ? span : span + 1;
}

}  // namespace pidmc::input
