#pragma once

#include "firing/layout.hpp"
#include "pid/bits.hpp"

namespace pidmc {

/// Converts between the markings of a flat net and keys. A marking that fits the layout has a *regular*
/// key, which starts with 1. Any other has 01 and then each count in a variable-length code.
class Packing {
 public:
  explicit Packing(const Layout& layout) : layout_(layout) {}

  static bool isRegular(KeyView key) { return key[0] >> 63 != 0; }

  /// Throws KeyError for bits that are no key.
  void unpack(KeyView key, std::vector<Value>& marking) const;

  /// Valid until the next call. The marking must satisfy the net's invariants.
  KeyView pack(const std::vector<Value>& marking);

 private:
  const Layout& layout_;
  std::vector<uint64_t> words_;
  CodeArena arena_;
  Code irregular_;
};

}  // namespace pidmc
