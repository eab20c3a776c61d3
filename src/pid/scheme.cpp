#include "pid/scheme.hpp"

namespace pidmc {
namespace {

/// A domain that needs more bits than this is mostly unused, so its values get a variable-length code.
constexpr unsigned kWidestFixedField = 32;
constexpr unsigned kLengthBits = 7;

uint64_t offsetIn(const Domain& domain, Value value) {
  return static_cast<uint64_t>(value) - static_cast<uint64_t>(domain.low);
}

unsigned fieldWidth(const Domain& domain) { return std::bit_width(offsetIn(domain, domain.high)); }

}  // namespace

KeyScheme::KeyScheme(const Net& net, Reduction chosen, Relations kept)
    : hasPids(usesPids(net)),
      reduction(chosen),
      descent(kept),
      siblings(chosen, kept),
      grammar(descent, siblings),
      net_(net) {
  for (const Place& place : net.places) {
    PlaceCode code;
    for (uint32_t column = 0; column < place.columns.size(); ++column) {
      const Domain& domain = place.columns[column];
      if (domain.isPid()) {
        code.pidColumns.push_back(column);
      } else {
        code.dataColumns.push_back({column, fieldWidth(domain), domain});
        if (fieldWidth(domain) > kWidestFixedField) code.dataBits.reset();
        if (code.dataBits) *code.dataBits += fieldWidth(domain);
      }
    }
    const size_t holder = std::min<size_t>(code.pidColumns.size(), 2);
    code.holder = static_cast<Holder>(holder);
    code.index = static_cast<uint32_t>(held_[holder].size());
    held_[holder].push_back(static_cast<uint32_t>(places_.size()));
    indexBits_[holder] = bitsFor(held_[holder].size());
    places_.push_back(std::move(code));
  }
}

Code KeyScheme::symbol(CodeArena& arena, uint32_t place, const Value* values) const {
  const PlaceCode& code = places_[place];
  CodeWriter writer(arena);
  writer.field(code.index, indexBits_[static_cast<size_t>(code.holder)]);
  for (const auto& [column, width, domain] : code.dataColumns) {
    const Value value = values[column];
    if (width <= kWidestFixedField) {
      writer.field(offsetIn(domain, value), width);
    } else {
      const uint64_t zigzag = static_cast<uint64_t>(value) << 1 ^ static_cast<uint64_t>(value >> 63);
      writer.field(std::bit_width(zigzag), kLengthBits);
      writer.field(zigzag, std::bit_width(zigzag));
    }
  }
  return writer.finish();
}

uint32_t KeyScheme::readSymbol(BitReader& reader, Holder holder, Value* values) const {
  const uint32_t place = readPlace(reader, holder);
  for (const auto& [column, width, domain] : places_[place].dataColumns) {
    if (width <= kWidestFixedField) {
      values[column] = static_cast<Value>(static_cast<uint64_t>(domain.low) + reader.field(width));
    } else {
      const auto length = static_cast<unsigned>(reader.field(kLengthBits));
      if (length > 64) throw KeyError("a number in the key is too long");
      const uint64_t zigzag = reader.field(length);
      values[column] = static_cast<Value>(zigzag >> 1 ^ (0 - (zigzag & 1)));
    }
    if (!domain.holds(values[column])) throw KeyError("a value in the key is outside its domain");
  }
  return place;
}

void KeyScheme::skipData(BitReader& reader, const PlaceCode& code) {
  for (const DataColumn& data : code.dataColumns) {
    const uint64_t width = data.width <= kWidestFixedField ? data.width : reader.field(kLengthBits);
    reader.position += width;
  }
}

}  // namespace pidmc
