#pragma once

#include <array>
#include <map>

#include "model/function_ref.hpp"
#include "temporal/node_set.hpp"

namespace pidmc {

/// The finished fixed points, which a resumed run need not work out again. Each is found by a name that says
/// what it is the fixed point of, so a later pidmc may ask in another order, or for others. If what a name
/// stands for changes, the name must too.
///
/// The array holds entries of a 128-bit digest of the name, the number of words, and the set's words.
class FixedPointMemo {
 public:
  FixedPointMemo(storage::PagePool& pool, storage::PagedArray<uint64_t> entries);

  /// The set of `nodes` nodes that has this name, from `compute` if it is not known yet.
  NodeSet recall(const std::string& name, uint64_t nodes, FunctionRef<NodeSet()> compute);

  storage::SavedArray save() { return entries_.save(); }

 private:
  using Digest = std::array<uint64_t, 3>;  ///< with the number of words

  storage::PagePool& pool_;
  storage::PagedArray<uint64_t> entries_;
  std::map<Digest, uint64_t> starts_;
};

}  // namespace pidmc
