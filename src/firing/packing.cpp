#include "firing/packing.hpp"

namespace pidmc {

void Packing::unpack(KeyView key, std::vector<Value>& marking) const {
  marking.assign(layout_.slots.size(), 0);
  const bool regular = isRegular(key);
  BitReader reader(key);
  if (!regular && reader.field(2) != 1) throw KeyError("the key does not start a marking");
  for (const Layout::Field& field : layout_.fields) {
    uint64_t value = 0;
    if (field.kind == FieldKind::Implied) {
      value = static_cast<uint64_t>(field.total);
      for (const uint32_t other : field.others)
        value -= static_cast<uint64_t>(marking[layout_.fields[other].slots[0]]);
    } else if (!regular) {
      value = field.kind == FieldKind::Guessed ? reader.gamma() - 1 : reader.field(field.bits);
    } else if (field.word < key.size()) {
      value = key[field.word] >> field.shift & field.mask();
    }
    if (!field.isChoice()) {
      marking[field.slots[0]] = static_cast<Value>(value);
      if (marking[field.slots[0]] < 0) throw KeyError("a count in the key is out of range");
    } else if (field.kind == FieldKind::OneOf || value-- != 0) {
      if (value >= field.slots.size()) throw KeyError("the key names a place that does not exist");
      marking[field.slots[value]] = 1;
    }
  }
}

KeyView Packing::pack(const std::vector<Value>& marking) {
  const auto valueOf = [&](const Layout::Field& field) -> uint64_t {
    if (!field.isChoice()) return static_cast<uint64_t>(marking[field.slots[0]]);
    for (size_t index = 0; index < field.slots.size(); ++index) {
      if (marking[field.slots[index]] != 0) return index + (field.kind == FieldKind::OneOrNone ? 1 : 0);
    }
    return 0;
  };
  words_.assign(layout_.words, 0);
  words_[0] = uint64_t{1} << 63;
  bool fits = true;
  for (const Layout::Field& field : layout_.fields) {
    if (field.kind == FieldKind::Implied) continue;
    const uint64_t value = valueOf(field);
    fits = fits && value <= field.mask();
    words_[field.word] |= value << field.shift;
  }
  if (fits) return words_;

  arena_.truncate(0);
  CodeWriter writer(arena_);
  writer.field(1, 2);
  for (const Layout::Field& field : layout_.fields) {
    if (field.kind == FieldKind::Guessed) {
      writer.gamma(valueOf(field) + 1);
    } else {
      writer.field(valueOf(field), field.bits);
    }
  }
  irregular_ = writer.finish();
  return trimmed(arena_.view(irregular_));
}

}  // namespace pidmc
