#pragma once

#include <array>

#include "machine/key_schema.hpp"
#include "machine/word_writer.hpp"
#include "model/token_counts.hpp"

namespace pidmc::machine {

struct Link {
  uint64_t data;
  uint32_t relation, arity;
  std::array<uint16_t, Relation::kMostNodes> nodes;  ///< 0 for null
};

/// The links of a state: from its cells, to a key, and back.
///
/// With positions for its nodes, a link is one number: those of earlier relations come first, and then its
/// data and its positions are digits. The key has γ(links + 1), and the gaps between the sorted numbers in an
/// exponential Golomb code whose order fits their mean.
class LinkCode {
 public:
  LinkCode(const CellMap& map, const KeySchema& schema) : map_(map), relations_(schema.relations) {}

  bool isUsed() const { return !relations_.empty(); }

  /// Of the last state that was gathered: whether its key costs ten times a look at the steps before it.
  bool areMany() const { return count_ >= 16; }

  /// Returns the relation with a number that does not fit, if there is one.
  const Relation* gather(const Value* cells);
  std::span<Link> links() { return {links_.data(), count_}; }
  void keepFirst(size_t count) { count_ = count; }
  uint32_t weakNodes(const Link& link) const { return relations_[link.relation].weakNodes; }

  /// `positions` is by node, and they go from 1 to `nodes`. Returns false if a link's number would be too
  /// large.
  bool write(WordWriter& out, const uint32_t* positions, uint32_t nodes);
  /// `nodeAt` is by position. Sets `linked` for each node of a link. Throws KeyError and NeedsRoom.
  void read(WordReader& in, std::span<const uint32_t> nodeAt, Value* cells, TokenCounts& tokens,
            uint8_t* linked);

 private:
  bool gatherFrom(const Relation& relation, size_t depth, Address shift, Link link);
  void gatherPointers(const Relation& relation, Link link);
  bool gatherItems(const Relation& relation, Address shift, Link link);
  bool gatherCells(const Relation& relation, Address shift, Link link);
  bool addItem(const Relation& relation, Address shift, Link link);
  void reserve(size_t more);
  bool numberRelations(uint32_t nodes);
  void sortNumbers();
  void place(const Relation& relation, uint64_t number, std::span<const uint32_t> nodeAt, Value* cells,
             TokenCounts& tokens, uint8_t* linked);

  const CellMap& map_;
  const std::vector<Relation>& relations_;
  const Value* cells_ = nullptr;
  std::vector<Link> links_;
  size_t count_ = 0;
  uint32_t radix_ = 0;
  std::vector<uint64_t> firstNumbers_;  ///< by relation, and one past the last; empty if they do not fit
  std::vector<uint64_t> numbers_, bitmap_;
  std::vector<Value> row_;
};

}  // namespace pidmc::machine
