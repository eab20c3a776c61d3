#include "pid/value_code.hpp"

namespace pidmc {
namespace {

/// A domain that needs more bits than this is mostly unused, so its values get a variable-length code.
constexpr unsigned kWidestFixedField = 32;
constexpr unsigned kLengthBits = 7;
/// The bits of the longest key that a store takes.
constexpr uint64_t kLargestSize = uint64_t{1} << 21;

uint64_t offsetIn(const Domain& domain, Value value) {
  return static_cast<uint64_t>(value) - static_cast<uint64_t>(domain.low);
}

bool hasSize(const Domain& type) {
  return type.kind == Domain::Kind::Set || type.kind == Domain::Kind::Queue || type.isMap();
}

/// Nothing if it varies.
std::optional<unsigned> datumBits(const Domain& domain) {
  const unsigned width = std::bit_width(offsetIn(domain, domain.high));
  return width <= kWidestFixedField ? std::optional(width) : std::nullopt;
}

}  // namespace

void writeDatum(CodeWriter& out, const Domain& domain, Value value) {
  if (const auto width = datumBits(domain)) return out.field(offsetIn(domain, value), *width);
  const uint64_t zigzag = static_cast<uint64_t>(value) << 1 ^ static_cast<uint64_t>(value >> 63);
  out.field(std::bit_width(zigzag), kLengthBits);
  out.field(zigzag, std::bit_width(zigzag));
}

Value readDatum(BitReader& in, const Domain& domain) {
  const auto width = datumBits(domain);
  const Value value = width ? static_cast<Value>(static_cast<uint64_t>(domain.low) + in.field(*width))
                            : in.number(in.field(kLengthBits));
  if (!domain.holds(value)) throw KeyError("a value in the key is outside its domain");
  return value;
}

uint64_t readSize(BitReader& in) {
  const uint64_t size = in.gamma() - 1;
  if (size > kLargestSize) throw KeyError("a size in the key is too large");
  return size;
}

void writeValue(CodeWriter& out, const ValuePool& pool, const Domain& type, Value value, size_t activePids) {
  if (type.optional) out.bit(value != kNull);
  if (type.optional && value == kNull) return;
  if (type.isPid()) return out.field(static_cast<uint64_t>(value), bitsFor(activePids));
  if (!type.isComposite()) return writeDatum(out, type, value);
  if (hasSize(type)) out.gamma(pool.size(value) / (type.isMap() ? 2 : 1) + 1);
  pool.forEachPart(type, value,
                   [&](const Domain& part, Value inner) { writeValue(out, pool, part, inner, activePids); });
}

Value readValue(BitReader& in, ValuePool& pool, const Domain& type, std::span<const uint32_t> pids) {
  if (type.optional && !in.bit()) return kNull;
  if (type.isPid()) {
    const uint64_t number = in.field(bitsFor(pids.size()));
    if (number >= pids.size()) throw KeyError("a value in the key names a pid that does not exist");
    return pids[number];
  }
  if (!type.isComposite()) return readDatum(in, type);
  const bool isRecord = type.kind == Domain::Kind::Record;
  const uint64_t size = hasSize(type) ? readSize(in)
                        : isRecord    ? type.shape->parts.size()
                                      : type.shape->length;
  if (type.kind == Domain::Kind::Queue && size > type.shape->length)
    throw KeyError("a queue in the key is too long");
  if (type.isMap()) {
    const Value usual = readValue(in, pool, type.element(), pids);
    std::vector<std::pair<Value, Value>> entries(size);
    for (auto& [pid, entry] : entries) {
      pid = readValue(in, pool, type.index(), pids);
      entry = readValue(in, pool, type.element(), pids);
    }
    return pool.map(usual, std::move(entries));
  }
  ValuePool::List parts(size);
  for (size_t index = 0; index < size; ++index)
    parts[index] = readValue(in, pool, type.shape->parts[isRecord ? index : 0], pids);
  if (type.kind == Domain::Kind::Set) return pool.set(type.element(), std::move(parts));
  return type.kind == Domain::Kind::Array ? pool.array(parts) : pool.list(parts);
}

}  // namespace pidmc
