#include "storage/candidate_join.hpp"

#include <algorithm>
#include <cstring>

namespace pidmc::storage {
namespace {

/// Three bits of 32 for each candidate let one other key in 500 through.
constexpr size_t kBlockRows = 1024, kSieveWords = 512;
/// The keys that are sifted before those that passed are looked for, so that neither loop mispredicts.
constexpr uint32_t kStretch = 256;

size_t sieveWord(uint64_t hash) { return hash >> 18 & (kSieveWords - 1); }
uint64_t sieveBits(uint64_t hash) {
  return uint64_t{1} << (hash & 63) | uint64_t{1} << (hash >> 6 & 63) | uint64_t{1} << (hash >> 12 & 63);
}

}  // namespace

CandidateJoin::CandidateJoin(Workspace batch)
    : batch_(batch), blocks_((batch.rows + kBlockRows - 1) / kBlockRows) {
  const size_t words = blocks_ * kSieveWords + batch.rows / 8 + 1;
  if (words > batch.rows * batch.width) ownScratch_.resize(words);
  sieve_ = ownScratch_.empty() ? batch.second : ownScratch_.data();
  struck_ = reinterpret_cast<uint8_t*>(sieve_ + blocks_ * kSieveWords);
  std::memset(struck_, 0, batch.rows);
  withWidth(batch.width, [&](auto width) {
    for (size_t block = 0; block < blocks_; ++block) {
      uint64_t* const sieve = sieve_ + block * kSieveWords;
      std::fill_n(sieve, kSieveWords, 0);
      for (size_t row = block * kBlockRows; row < std::min(batch.rows, (block + 1) * kBlockRows); ++row) {
        const uint64_t hash = hashRow(batch.first + row * width, width);
        sieve[sieveWord(hash)] |= sieveBits(hash);
      }
    }
  });
}

template <class Width>
size_t CandidateJoin::strikeStretch(const uint64_t* rows, uint32_t begin, uint32_t end, Width width,
                                    uint32_t* struck) const {
  const uint64_t* const candidates = batch_.first;
  const uint64_t* const last = candidates + (batch_.rows - 1) * width;
  uint32_t passed[kStretch], blocks[kStretch];
  size_t kept = 0;
  for (uint32_t index = begin; index < end;) {
    const uint64_t* row = rows + index * width;
    if (lessRow(row, candidates, width) || lessRow(last, row, width)) {
      ++index;
      continue;
    }
    // A block's range reaches from just past the end of the one before to its own end.
    const auto block = static_cast<uint32_t>(rowsBelow(candidates + (kBlockRows - 1) * width * (blocks_ > 1),
                                                       blocks_ - 1, kBlockRows * width, row, width));
    const uint64_t* const high =
        block + 1 < blocks_ ? candidates + ((block + 1) * kBlockRows - 1) * width : last;
    const uint64_t* const sieve = sieve_ + block * kSieveWords;
    const uint64_t* const low = row;
    do {
      const uint64_t hash = hashRow(row, width);
      passed[kept] = index;
      blocks[kept] = block;
      kept += (~sieve[sieveWord(hash)] & sieveBits(hash)) == 0;
      row += width;
    } while (++index < end && !lessRow(high, row, width) && !lessRow(row, low, width));
  }
  size_t found = 0;
  for (size_t index = 0; index < kept; ++index) {
    const uint64_t* const row = rows + passed[index] * width;
    const size_t first = blocks[index] * kBlockRows;
    const size_t at = first + rowsBelow(candidates + first * width, std::min(kBlockRows, batch_.rows - first),
                                        width, row, width);
    if (!equalRows(candidates + at * width, row, width) || struck_[at] != 0) continue;
    struck_[at] = 1;
    struck[found++] = passed[index];
  }
  return found;
}

size_t CandidateJoin::strike(const Page& page, const Found& found) const {
  size_t total = 0;
  withWidth(batch_.width, [&](auto width) {
    uint32_t struck[kStretch];
    for (uint32_t begin = 0; begin < page.header.count; begin += kStretch) {
      const size_t count = strikeStretch(page.rows.data(), begin,
                                         std::min(begin + kStretch, page.header.count), width, struck);
      if (found && count != 0) found(page, {struck, count});
      total += count;
    }
  });
  return total;
}

size_t CandidateJoin::dropStruck() {
  size_t kept = 0;
  withWidth(batch_.width, [&](auto width) {
    for (size_t index = 0; index < batch_.rows; ++index) {
      copyRow(batch_.first + kept * width, batch_.first + index * width, width);
      kept += struck_[index] == 0;
    }
  });
  return kept;
}

}  // namespace pidmc::storage
