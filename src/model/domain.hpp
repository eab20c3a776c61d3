#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace pidmc {

/// An integer, a truth value (0 or 1), the index of an enum member or a symmetric value, a pid's index in its
/// state, or a handle into a ValuePool.
using Value = int64_t;

/// `null`, in every optional type. So `int?` cannot hold the least integer.
constexpr Value kNull = std::numeric_limits<Value>::min();

struct Shape;

/// A type: the values that a token's column or a variable may take.
struct Domain {
  /// Unknown is that of `null` and of the elements of `{}`, and fits any other.
  enum class Kind : uint8_t { Int, Bool, Enum, Pid, Symmetric, Unknown, Record, Array, Set, Queue };

  Kind kind = Kind::Int;
  Value low = std::numeric_limits<Value>::min();
  Value high = std::numeric_limits<Value>::max();
  uint32_t enumeration = 0;  ///< index into Net::enums, or for Kind::Symmetric into Net::symmetric
  bool optional = false;
  std::shared_ptr<const Shape> shape;  ///< for Symmetric and the composite kinds

  static Domain range(Value low, Value high) { return {Kind::Int, low, high}; }
  static Domain boolean() { return {Kind::Bool, 0, 1}; }
  static Domain pid() { return {Kind::Pid}; }
  static Domain unknown() { return {Kind::Unknown}; }
  static Domain members(uint32_t enumeration, size_t count) {
    return {Kind::Enum, 0, static_cast<Value>(count) - 1, enumeration};
  }
  static Domain symmetric(std::string name, uint32_t index, Value count);
  static Domain record(std::string name, std::vector<std::string> fields, std::vector<Domain> types);
  static Domain array(Domain index, Domain element);
  static Domain set(Domain element);
  static Domain queue(Domain element, uint64_t capacity);

  Domain orNull(bool allowed = true) const;
  Domain withoutNull() const { return orNull(false); }

  bool isPid() const { return kind == Kind::Pid; }
  bool isComposite() const { return kind == Kind::Record || isCollection(); }
  bool isCollection() const { return kind == Kind::Array || kind == Kind::Set || kind == Kind::Queue; }
  /// `[pid] T`
  bool isMap() const { return kind == Kind::Array && index().isPid(); }
  /// Whether a net without variables and processes can have it.
  bool isSimple() const {
    return (kind == Kind::Int || kind == Kind::Bool || kind == Kind::Enum || isPid()) && !optional;
  }
  /// Whether its values are just those from `low` to `high`, and not all integers.
  bool isFinite() const { return !isPid() && !isComposite() && !optional && *this != Domain{}; }
  bool holds(Value value) const { return (low <= value && value <= high) || (optional && value == kNull); }

  const Domain& element() const;
  const Domain& index() const;
  const Shape& traits() const;
  /// Whether its values can have pids or symmetric values in them, which keys rename.
  bool hasNames() const;

  bool operator==(const Domain&) const = default;
};

/// The parts of a type, and what follows from them. Working that out once keeps types that name one another
/// many times from taking exponential time.
struct Shape {
  std::string name;  ///< of a record or a symmetric type
  std::vector<std::string> fields;
  std::vector<Domain> parts;  ///< the fields; or the element, and then an array's index
  uint64_t length = 0;        ///< an array's entries, or a queue's capacity

  bool hasPids = false, hasSymmetric = false, hasMaps = false;
  bool hasStart = true;  ///< it needs no initial value
  uint32_t depth = 0;
  uint64_t scalars = 1;  ///< in one value, with one element for a set or a map; saturates
};

inline const Domain& Domain::element() const { return shape->parts[0]; }
inline const Domain& Domain::index() const { return shape->parts[1]; }
inline bool Domain::hasNames() const { return traits().hasPids || traits().hasSymmetric; }

inline bool hasStart(const Domain& domain) { return domain.optional || domain.traits().hasStart; }

inline uint64_t saturatedProduct(uint64_t left, uint64_t right) {
  return __builtin_mul_overflow(left, right, &left) ? UINT64_MAX : left;
}

/// The number of values of a finite type, or UINT64_MAX if that is less. Queues count as infinite.
std::optional<uint64_t> cardinality(const Domain& domain);

/// The least type that has the values of both; nothing if they cannot be compared.
std::optional<Domain> commonType(const Domain& left, const Domain& right);

/// Whether each value of `part` is one of `whole`, given that they have a common type.
bool includes(const Domain& whole, const Domain& part);

}  // namespace pidmc
