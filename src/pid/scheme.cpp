#include "pid/scheme.hpp"

#include "pid/value_code.hpp"

namespace pidmc {

KeyScheme::KeyScheme(const Net& net, Reduction chosen, Relations kept)
    : hasPids(usesPids(net)),
      reduction(chosen),
      relations(kept),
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
        code.dataColumns.push_back({column, domain});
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
  for (const auto& [column, domain] : code.dataColumns) writeDatum(writer, domain, values[column]);
  return writer.finish();
}

uint32_t KeyScheme::readSymbol(BitReader& reader, Holder holder, Value* values) const {
  const std::vector<uint32_t>& candidates = held_[static_cast<size_t>(holder)];
  const uint64_t index = reader.field(indexBits_[static_cast<size_t>(holder)]);
  if (index >= candidates.size()) throw KeyError("the key names a place that does not exist");
  const uint32_t place = candidates[index];
  for (const auto& [column, domain] : places_[place].dataColumns) values[column] = readDatum(reader, domain);
  return place;
}

}  // namespace pidmc
