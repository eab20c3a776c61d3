#pragma once

#include "model/values.hpp"
#include "pid/bits.hpp"

// How a value stands in the key of a program. This is part of the store format.
//
//     value  = [present] (scalar | part... | γ(size + 1) part...)
//
// `present` is there for an optional type, and the size for a set, a queue or a map. A pid is its number
// among the active ones, in a field that tells those apart.
namespace pidmc {

/// A datum's offset in a fixed field or, if the domain is wider than 32 bits, a 7-bit length and the zigzag
/// value.
void writeDatum(CodeWriter& out, const Domain& domain, Value value);
Value readDatum(BitReader& in, const Domain& domain);

void writeValue(CodeWriter& out, const ValuePool& pool, const Domain& type, Value value, size_t activePids);
/// `pids` has the index in its state of each active pid. Throws KeyError.
Value readValue(BitReader& in, ValuePool& pool, const Domain& type, std::span<const uint32_t> pids);

/// A number of things that is written as γ(number + 1). Throws KeyError if no key can have that many.
uint64_t readSize(BitReader& in);

}  // namespace pidmc
