#pragma once

#include "machine/key_schema.hpp"
#include "machine/word_writer.hpp"
#include "model/token_counts.hpp"

namespace pidmc::machine {

/// The globals of constant length, at the start of a key. While all fit their fields, each has its own bits.
/// A successor then differs in a few of those, and so does the next key of a sorted frontier.
class FixedCode {
 public:
  /// The record starts after `firstBit` bits.
  FixedCode(const Record& record, size_t firstBit);

  /// Sets every cell of the record. They must be as the last call has left them, unless forget() came
  /// between.
  void read(WordReader& in, Value* cells, TokenCounts& tokens);
  void forget() { isKnown_ = false; }
  /// Of the last key that was read: whether its fields can be changed in place.
  bool isNarrow() const { return isKnown_; }

  /// Returns false if the value does not fit.
  [[gnu::always_inline]] bool change(uint64_t* key, uint32_t field, Value value) const {
    const Spot& spot = spots_[field];
    const uint64_t offset = spot.field.offsetOf(value), bits = offset << spot.raise;
    key += spot.word;
    key[0] = (key[0] & ~spot.masks[0]) | bits >> spot.used;
    key[1] = (key[1] & ~spot.masks[1]) | (bits << 1) << (63 - spot.used);
    return offset <= spot.field.limit;
  }

 private:
  struct Spot {
    Field field;
    uint32_t word;
    uint8_t used, raise;  ///< the bits before it in its word, and those that it leaves of a word
    uint64_t masks[2];
  };

  const Record& record_;
  std::vector<Spot> spots_;
  std::vector<uint32_t> fieldAt_;       ///< by bit
  std::vector<uint64_t> masks_, last_;  ///< by word
  std::vector<Address> wideCounts_;     ///< cells that may count more than one token
  size_t end_;
  bool isKnown_ = false;
  Value total_ = 0;
};

}  // namespace pidmc::machine
