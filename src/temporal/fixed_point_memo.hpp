#pragma once

#include <map>

#include "model/function_ref.hpp"
#include "temporal/node_set.hpp"

namespace pidmc {

/// The finished fixed points, which a resumed run need not work out again. Each is found by a name that says
/// what it is the fixed point of, so a later pidmc may ask in another order, or for others. If what a name
/// stands for changes, the name must too.
///
/// An entry of the array is the length of the name, the set's number of words, the name padded to words, and
/// the set.
class FixedPointMemo {
 public:
  FixedPointMemo(storage::PagePool& pool, storage::PagedArray<uint64_t> entries);

  /// The set of `nodes` nodes that has this name, from `compute` if it is not known yet.
  NodeSet recall(const std::string& name, uint64_t nodes, FunctionRef<NodeSet()> compute);

  storage::SavedArray save() { return entries_.save(); }

 private:
  using Head = std::vector<uint64_t>;  ///< an entry up to its set

  storage::PagePool& pool_;
  storage::PagedArray<uint64_t> entries_;
  std::map<Head, uint64_t> starts_;
};

}  // namespace pidmc
