#include "temporal/fixed_point_memo.hpp"

#include "base/invariant.hpp"
#include "storage/checksum.hpp"

namespace pidmc {

FixedPointMemo::FixedPointMemo(storage::PagePool& pool, storage::PagedArray<uint64_t> entries)
    : pool_(pool), entries_(std::move(entries)) {
  Digest digest{};
  for (uint64_t at = 0; at + digest.size() <= entries_.size(); at += digest.back()) {
    entries_.copy(at, digest.size(), digest.data());
    at += digest.size();
    if (digest.back() > entries_.size() - at) break;
    starts_[digest] = at;
  }
}

NodeSet FixedPointMemo::recall(const std::string& name, uint64_t nodes, FunctionRef<NodeSet()> compute) {
  const uint64_t words = NodeSet::wordsFor(nodes);
  const Digest digest{storage::checksum(name.data(), name.size(), 1),
                      storage::checksum(name.data(), name.size(), 2), words};
  if (const auto known = starts_.find(digest); known != starts_.end()) {
    NodeSet set(pool_, nodes);
    for (uint64_t index = 0; index < words; ++index) {
      // Pages that stay zero take no memory.
      if (const uint64_t bits = entries_[known->second + index]; bits != 0) set.words().modify(index) = bits;
    }
    return set;
  }
  NodeSet set = compute();
  PIDMC_INVARIANT(set.words().size() == words);
  entries_.append(digest.data(), digest.size());
  starts_[digest] = entries_.size();
  for (uint64_t index = 0; index < words; ++index) entries_.append(set.words()[index]);
  return set;
}

}  // namespace pidmc
