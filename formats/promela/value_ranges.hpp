#pragma once

#include "formats/promela/analysis.hpp"

namespace pidmc::promela {

/// The values that each variable, and each field of a message, can ever have. A key then spends no bit on the
/// others. This only lists the stores, for rangesAfter().
class ValueRanges {
 public:
  /// `numbers` are those that each proctype's processes can have, and `channels` is the highest of a channel.
  ValueRanges(const Analysis& analysis, std::vector<Range> numbers, Value channels, KeptLayout& layout);

  /// These are empty where nothing is ever stored.
  Range ofVariable(uint32_t declaration) const { return ranges_[declaration]; }
  Range ofField(uint32_t channel, size_t field) const { return ranges_[firstFields_[channel] + field]; }

 private:
  Expr of(const Term& term) const;
  void store(const Term& target, Expr value);
  void note(const Node& node);

  const Analysis& analysis_;
  std::vector<Range> numbers_, ranges_;  ///< the second by declaration, and then by field
  std::vector<uint32_t> firstFields_;    ///< by declaration
  std::vector<Storing> stores_;
};

}  // namespace pidmc::promela
