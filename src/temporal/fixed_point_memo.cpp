#include "temporal/fixed_point_memo.hpp"

#include "base/invariant.hpp"

namespace pidmc {
namespace {

uint64_t headWords(uint64_t nameBytes) { return 2 + nameBytes / sizeof(uint64_t) + 1; }

}  // namespace

FixedPointMemo::FixedPointMemo(storage::PagePool& pool, storage::PagedArray<uint64_t> entries)
    : pool_(pool), entries_(std::move(entries)) {
  for (uint64_t at = 0; at < entries_.size() && headWords(entries_[at]) <= entries_.size() - at;) {
    Head head(headWords(entries_[at]));
    entries_.copy(at, head.size(), head.data());
    at += head.size();
    if (head[1] > entries_.size() - at) break;
    starts_[head] = at;
    at += head[1];
  }
}

NodeSet FixedPointMemo::recall(const std::string& name, uint64_t nodes, FunctionRef<NodeSet()> compute) {
  const uint64_t words = NodeSet::wordsFor(nodes);
  Head head(headWords(name.size()));
  head[0] = name.size();
  head[1] = words;
  name.copy(reinterpret_cast<char*>(&head[2]), name.size());
  if (const auto known = starts_.find(head); known != starts_.end()) {
    NodeSet set(pool_, nodes);
    for (uint64_t index = 0; index < words; ++index) {
      // Pages that stay zero take no memory.
      if (const uint64_t bits = entries_[known->second + index]; bits != 0) set.words().modify(index) = bits;
    }
    return set;
  }
  NodeSet set = compute();
  PIDMC_INVARIANT(set.words().size() == words);
  entries_.append(head.data(), head.size());
  starts_[head] = entries_.size();
  for (uint64_t index = 0; index < words; ++index) entries_.append(set.words()[index]);
  return set;
}

}  // namespace pidmc
