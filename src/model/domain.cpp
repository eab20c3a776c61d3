#include "model/domain.hpp"

#include <algorithm>

namespace pidmc {
namespace {

uint64_t saturatedSum(uint64_t left, uint64_t right) {
  return __builtin_add_overflow(left, right, &left) ? UINT64_MAX : left;
}

uint64_t saturatedPower(uint64_t base, uint64_t exponent) {
  if (base <= 1) return exponent == 0 ? 1 : base;
  uint64_t power = 1;
  for (; exponent > 0 && power != UINT64_MAX; --exponent) power = saturatedProduct(power, base);
  return power;
}

Domain composite(Domain::Kind kind, Shape shape) {
  const bool isMap = kind == Domain::Kind::Array && shape.parts[1].isPid();
  shape.hasMaps = isMap;
  shape.scalars = 0;
  for (const Domain& part : shape.parts) {
    const Shape& inner = part.traits();
    shape.hasPids = shape.hasPids || inner.hasPids;
    shape.hasSymmetric = shape.hasSymmetric || inner.hasSymmetric;
    shape.hasMaps = shape.hasMaps || inner.hasMaps;
    shape.depth = std::max(shape.depth, inner.depth + 1);
    shape.scalars = saturatedSum(shape.scalars, inner.scalars);
  }
  if (kind == Domain::Kind::Record) shape.hasStart = std::ranges::all_of(shape.parts, hasStart);
  if (kind == Domain::Kind::Array) shape.hasStart = hasStart(shape.parts[0]);
  if (shape.length != 0) shape.scalars = saturatedProduct(shape.length, shape.parts[0].traits().scalars);
  Domain result{kind};
  result.shape = std::make_shared<Shape>(std::move(shape));
  return result;
}

std::optional<uint64_t> valuesBesidesNull(const Domain& domain) {
  using Kind = Domain::Kind;
  if (!domain.isComposite()) {
    if (domain.kind == Kind::Unknown || !domain.withoutNull().isFinite()) return std::nullopt;
    if (domain.low > domain.high) return 0;
    return saturatedSum(static_cast<uint64_t>(domain.high) - static_cast<uint64_t>(domain.low), 1);
  }
  if (domain.kind == Kind::Queue || domain.isMap()) return std::nullopt;
  uint64_t product = 1;
  for (const Domain& part : domain.shape->parts) {
    const auto count = cardinality(part);
    if (!count) return std::nullopt;
    if (domain.kind == Kind::Set) return saturatedPower(2, *count);
    if (domain.kind == Kind::Array) return saturatedPower(*count, domain.shape->length);
    product = saturatedProduct(product, *count);
  }
  return product;
}

bool isSameType(const Domain& left, const Domain& right) {
  return commonType(left, right) && includes(left, right) && includes(right, left);
}

}  // namespace

Domain Domain::symmetric(std::string name, uint32_t index, Value count) {
  Shape shape{std::move(name)};
  shape.hasSymmetric = true;
  shape.hasStart = false;
  return {Kind::Symmetric, 0, count - 1, index, false, std::make_shared<Shape>(std::move(shape))};
}

Domain Domain::record(std::string name, std::vector<std::string> fields, std::vector<Domain> types) {
  return composite(Kind::Record, {std::move(name), std::move(fields), std::move(types)});
}

Domain Domain::array(Domain index, Domain element) {
  const uint64_t length = cardinality(index).value_or(0);
  return composite(Kind::Array, {{}, {}, {std::move(element), std::move(index)}, length});
}

Domain Domain::set(Domain element) { return composite(Kind::Set, {{}, {}, {std::move(element)}}); }

Domain Domain::queue(Domain element, uint64_t capacity) {
  return composite(Kind::Queue, {{}, {}, {std::move(element)}, capacity});
}

Domain Domain::orNull(bool allowed) const {
  Domain result = *this;
  result.optional = allowed;
  return result;
}

const Shape& Domain::traits() const {
  static const Shape kData, kPid{.hasPids = true, .hasStart = false};
  return shape ? *shape : isPid() ? kPid : kData;
}

std::optional<uint64_t> cardinality(const Domain& domain) {
  const auto count = valuesBesidesNull(domain);
  return count ? std::optional(saturatedSum(*count, domain.optional)) : std::nullopt;
}

std::optional<Domain> commonType(const Domain& left, const Domain& right) {
  using Kind = Domain::Kind;
  const bool optional = left.optional || right.optional;
  if (left.kind == Kind::Unknown) return right.orNull(optional);
  if (right.kind == Kind::Unknown) return left.orNull(optional);
  if (left.kind != right.kind || left.enumeration != right.enumeration) return std::nullopt;
  if (left.kind == Kind::Int)
    return Domain::range(std::min(left.low, right.low), std::max(left.high, right.high)).orNull(optional);
  if (!left.isComposite() || left.shape == right.shape) return left.orNull(optional);
  if (left.kind == Kind::Record) return std::nullopt;
  const auto element = commonType(left.element(), right.element());
  if (!element) return std::nullopt;
  if (left.kind == Kind::Set) return Domain::set(*element).orNull(optional);
  if (left.kind == Kind::Queue)
    return Domain::queue(*element, std::max(left.shape->length, right.shape->length)).orNull(optional);
  if (!isSameType(left.index(), right.index())) return std::nullopt;
  return Domain::array(left.index(), *element).orNull(optional);
}

bool includes(const Domain& whole, const Domain& part) {
  if (part.optional && !whole.optional) return false;
  if (part.kind == Domain::Kind::Unknown) return true;
  if (!part.isComposite()) return whole.low <= part.low && part.high <= whole.high;
  return whole.shape == part.shape || (whole.shape && part.shape->length <= whole.shape->length &&
                                       includes(whole.element(), part.element()));
}

}  // namespace pidmc
