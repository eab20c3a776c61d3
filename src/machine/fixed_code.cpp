// The cells still hold the fields of the key before, since every step is undone. So the bits in which two
// keys differ lead to the only fields that need reading, and the total of tokens is corrected by their
// differences.
#include "machine/fixed_code.hpp"

#include "machine/record_code.hpp"

namespace pidmc::machine {

FixedCode::FixedCode(const Record& record, size_t firstBit)
    : record_(record), end_(firstBit + record.hasGuesses) {
  fieldAt_.resize(end_);
  for (const Field& field : record.fields) {
    const auto used = static_cast<uint8_t>(end_ % 64), raise = static_cast<uint8_t>((64 - field.width) & 63);
    const uint64_t ones = field.width == 0 ? 0 : ~uint64_t{0} << raise;
    fieldAt_.resize(end_ + field.width, static_cast<uint32_t>(spots_.size()));
    const Spot& spot = spots_.emplace_back(Spot{
        field, static_cast<uint32_t>(end_ / 64), used, raise, {ones >> used, (ones << 1) << (63 - used)}});
    masks_.resize(spot.word + 2);
    masks_[spot.word] |= spot.masks[0];
    masks_[spot.word + 1] |= spot.masks[1];
    if (field.counts && field.limit > 1) wideCounts_.push_back(field.address);
    end_ += field.width;
  }
  masks_.resize(record.fields.empty() ? 0 : (end_ + 63) / 64);
  last_.resize(masks_.size());
}

/// `isKnown_` is false while the cells change, so that after a KeyError the next key is read whole.
void FixedCode::read(WordReader& in, Value* cells, TokenCounts& tokens) {
  const bool isWide = record_.hasGuesses && in.wordAt(in.position) >> 63 != 0;
  if (isWide || !isKnown_) [[unlikely]] {
    isKnown_ = false;
    RecordReader(cells, 0, tokens).read(in, record_);
    for (size_t word = 0; word < last_.size(); ++word) last_[word] = in.wordAt(64 * word);
    total_ = tokens.total;
    isKnown_ = !isWide;
    return;
  }
  isKnown_ = false;
  Value total = total_;
  for (size_t word = 0; word < last_.size(); ++word) {
    const uint64_t now = in.wordAt(64 * word);
    for (uint64_t changed = (now ^ last_[word]) & masks_[word]; changed != 0;) {
      const Spot& spot = spots_[fieldAt_[64 * word + 63 - std::countr_zero(changed)]];
      changed &= ~spot.masks[word - spot.word];
      const uint64_t offset = in.wordAt(64 * spot.word + spot.used) >> spot.raise;
      if (offset > spot.field.limit) throw KeyError("a value in the key is outside its domain");
      const Value value = spot.field.valueAt(offset);
      Value& cell = cells[spot.field.address];
      total += static_cast<Value>((static_cast<uint64_t>(value) - static_cast<uint64_t>(cell)) &
                                  -uint64_t{spot.field.counts});
      cell = value;
    }
    last_[word] = now;
  }
  tokens = {total != 0, total_ = total};
  for (const Address count : wideCounts_)
    tokens.mostOfOneValue = std::max(tokens.mostOfOneValue, cells[count]);
  in.position = end_;
  isKnown_ = true;
}

}  // namespace pidmc::machine
