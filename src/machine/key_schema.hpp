#pragma once

#include "machine/cell_map.hpp"

namespace pidmc::machine {

/// Some cells, and their bits in a key. The cell is at `address + node * stride`.
struct Field {
  enum class Kind : uint8_t {
    Number,    ///< its offset from `low`; for a nullable one, 0 is null
    Sequence,  ///< a size of at most `limit`, and the `inner` fields for each element, `step` cells apart
    Member,    ///< whether the node is in the mask at `address`
    Target,    ///< whether the node is the one in the cell at `address`
    Presence,  ///< whether the cell holds a node. A link says which, so this only spares ties
    Node,      ///< in a link only
  };

  Kind kind = Kind::Number;
  uint8_t width = 0;
  bool nullable = false;
  bool guessed = false;  ///< the value may not fit
  bool counts = false;   ///< it is a number of tokens
  Address address = 0, stride = 0, step = 0;
  uint32_t inner = 0;
  Value low = 0;
  uint64_t limit = 0;  ///< of a Number: the largest offset

  /// Above `limit` if the value does not fit.
  uint64_t offsetOf(Value value) const {
    const uint64_t offset = static_cast<uint64_t>(value) - static_cast<uint64_t>(low);
    return !nullable ? offset : value == kNull ? 0 : offset == 0 ? ~uint64_t{0} : offset;
  }
  /// The bit of a Member, a Target or a Presence.
  bool isSetFor(const Value* cells, Value node) const {
    if (kind == Kind::Member) return (cells[address + node / 64] >> node % 64 & 1) != 0;
    return kind == Kind::Target ? cells[address] == node : cells[address + node * stride] != 0;
  }
  /// Returns whether that keeps the node active.
  bool setFor(Value* cells, Value node) const {
    if (kind == Kind::Member) cells[address + node / 64] |= static_cast<Value>(uint64_t{1} << node % 64);
    if (kind == Kind::Target) cells[address] = node;
    return kind != Kind::Presence;
  }
  Value valueAt(uint64_t offset) const {
    return nullable && offset == 0 ? kNull : static_cast<Value>(offset + static_cast<uint64_t>(low));
  }
};

/// The fields that are written together.
struct Record {
  std::vector<Field> fields;
  bool hasGuesses = false;
};

/// Cells that join nodes. For each value of its indices, they give none, one or several *links*, each a few
/// bits of data and a few nodes: the indices, and then those in the cells.
struct Relation {
  static constexpr size_t kMostNodes = 4;

  enum class Kind : uint8_t {
    Pointer,  ///< the cell is a node, or 0 for no link
    Item,     ///< a link of `fields`, unless the cell is blank
    Rows,     ///< the cell is a size, and each row has `fields`
    Mask,     ///< a link for each node in it
  };
  struct Index {
    Value first, last;  ///< `last` is 0 for pids
    Address stride;
    bool weak;  ///< being this index does not keep a pid active
  };

  Kind kind = Kind::Pointer;
  Address address = 0, step = 0;  ///< `step` is the width of a row, or the words of a mask
  std::vector<Index> indices;
  std::vector<Field> fields;
  std::vector<uint8_t> atPoint;  ///< for a local, where it is part of the state, by the cell kPoint
  uint32_t dataBits = 0, arity = 0;
  uint32_t weakNodes = 0;  ///< a bit for each
  Position at;
};

/// Sorts the cells of a state by how many nodes it takes to say what one is about. With none, it is *global*;
/// with one, it is in that node's *label*; and with more, or if it holds a node, it is in a link.
class KeySchema {
 public:
  /// Throws Obstacle.
  explicit KeySchema(const CellMap& map);

  const bool foldsSymmetric;
  Record fixed;                 ///< the globals of constant length
  std::vector<Record> varying;  ///< each of the others
  std::vector<Record> kinds;    ///< the label of a value of each symmetric type, and last that of any pid
  std::vector<Record> atPoint;  ///< more of a thread's, by the cell kPoint
  std::vector<Relation> relations;

 private:
  /// Where the cells at hand belong.
  struct Setting {
    std::vector<Relation::Index> indices;
    std::vector<Field>* fields = nullptr;  ///< for their data, unless another walk sees to that
    bool isGlobal = false;                 ///< `fields` is yet to be chosen among the globals
    bool inItem = false;                   ///< all goes to `fields`, nodes too
    bool dataOnly = false;                 ///< another walk sees to the rest
    bool mayBeBlank = false;
    const KeyPlan::Numbers* numbers = nullptr;
    const std::vector<uint8_t>* atPoint = nullptr;
    Position at;
  };

  bool isFolded(const Domain& type) const {
    return type.isPid() || (foldsSymmetric && CellMap::isNode(type));
  }
  bool hasFolded(const Domain& type) const {
    return type.traits().hasPids || (foldsSymmetric && type.hasNames());
  }
  Record& recordOf(const Domain& node) { return kinds[node.isPid() ? kinds.size() - 1 : node.enumeration]; }

  void addProcess(size_t index, const KeyPlan::Numbers* numbers);
  void addSlots(size_t place, size_t column, Address address, Setting setting);
  void addColumns(size_t place, Address address, Setting setting);
  void addBag(size_t place, Setting setting);
  Field countOf(size_t place, Address address) const;
  void add(const Domain& type, Address address, Setting setting);
  void addScalar(const Domain& type, Address address, const Setting& setting);
  void addNumber(Field field, const Setting& setting);
  void addSet(const Domain& type, Address address, const Setting& setting);
  void addQueue(const Domain& type, Address address, Setting setting);
  /// Calls `inside(address, setting)` for the entries of something that is indexed by `index`.
  template <class Inside>
  void addEntries(const Domain& index, Address address, Address stride, bool weak, Setting setting,
                  const Inside& inside);
  template <class Inside>
  void addSequence(Field head, Setting setting, const Inside& inside);
  template <class Inside>
  void addRelation(Relation::Kind kind, Address address, Address step, Setting setting, const Inside& inside);

  const CellMap& map_;
  size_t targets_ = 0;
};

}  // namespace pidmc::machine
