#pragma once

#include "formats/promela/analysis.hpp"

namespace pidmc::promela {

/// The values that each variable, and each field of a message, can ever have, whatever the order of the
/// statements. A key then spends no bit on the others.
class ValueRanges {
 public:
  /// `numbers` are those that each proctype's processes can have, and `channels` is the highest of a channel.
  ValueRanges(const Analysis& analysis, std::vector<Range> numbers, Value channels, KeptLayout& layout);

  /// These are empty where nothing is ever stored.
  Range ofVariable(uint32_t declaration) const { return variables_[declaration]; }
  Range ofField(uint32_t channel, size_t field) const;

 private:
  Range of(const Term& term) const;
  void widen(Range& known, Range more, Range type);
  void store(const Term& target, Range values);
  void note(const Node& node);

  const Analysis& analysis_;
  std::vector<Range> numbers_, variables_;
  std::map<std::pair<uint32_t, size_t>, Range> fields_;
  bool grew_ = true, isLate_ = false;
};

}  // namespace pidmc::promela
