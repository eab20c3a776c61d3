#pragma once

#include "firing/unfold.hpp"

namespace pidmc {

/// Where the counts of a flat net stand in a key. It is chosen once and kept in the store. Every slot is in
/// exactly one field.
struct Layout {
  struct Field {
    /// The numbers are part of the store format.
    enum class Kind : uint8_t {
      Bounded = 0,    ///< one slot's count, proven to fit
      Guessed = 1,    ///< one slot's count; a marking in which it does not fit gets a key of another form
      OneOf = 2,      ///< which of the slots holds their one token
      OneOrNone = 3,  ///< the same from 1 on, and 0 for none
      Implied = 4,    ///< no bits: the slot's count is `total` less the values of the fields `others`
    };

    Kind kind = Kind::Bounded;
    std::vector<uint32_t> slots;
    uint32_t bits = 0;
    uint32_t word = 0;
    uint32_t shift = 0;
    Value total = 0;
    std::vector<uint32_t> others;  ///< earlier fields

    bool isChoice() const { return kind == Kind::OneOf || kind == Kind::OneOrNone; }
    uint64_t mask() const { return (uint64_t{1} << bits) - 1; }
  };

  std::vector<Slot> slots;
  std::vector<Field> fields;
  uint32_t words = 1;
};

using FieldKind = Layout::Field::Kind;

Layout chooseLayout(const FlatNet& net);

}  // namespace pidmc
